# The pen's path in short pieces, moved onto a square.
#
# The normalisation is Liu and Marukawa's (2005), on the path itself as by Liu and Zhou (2006). It
# says where a piece lands and how long it is there. The piece keeps its direction.

from libc.math cimport M_PI, M_SQRT2, fabsf, sinf, sqrtf
from libc.stdint cimport int64_t
from libc.string cimport memset

from hwrkit.feats.strokes cimport Placement, Point, fit_square, placed


cdef enum:
    DIRECTIONS = 8
    STRIPS = 3
    PIECES = 24  # into which a move across the whole ink is cut


cdef struct Normalisation:
    bint is_two_sided
    float outer_weight  # of the first and the last strip, at the edge of the ink
    float keep_aspect
    float span  # standard deviations from the centre to each edge of the square
    float border  # of the square, on each side, for the ink beyond that
    float min_spread  # of the ink's size


cdef struct Piece:
    float place[2]  # of its middle: in the ink's box, and then on the square, both 0 to 1
    float move[2]
    float mass  # its length as written, or -1 for a lift
    float length  # on the square


cdef struct Axis:
    # The map of one coordinate, for each strip across the other.
    float centre[STRIPS]
    float slope[STRIPS][2]  # before and after the centre
    float across_centre
    float outer_weight


cdef struct Directions:
    # A move of length 1, as the sum of one along an axis and one along a diagonal.
    int axis
    int diagonal
    float straight
    float slanted


cdef inline Normalisation normalisation_of(object options) except *:
    cdef float outer_weight = 0.75 if options.normalise == "pseudo_2d" else 0
    return Normalisation(
        options.normalise != "moments", outer_weight, options.keep_aspect, 2, 0.06, 0.02
    )


cdef inline Py_ssize_t most_pieces(
    const double[:, ::1] points, const int64_t[::1] starts
) noexcept nogil:
    """Count the most pieces that any sample of a batch can have."""
    cdef Py_ssize_t i, most = 0
    for i in range(starts.shape[0] - 1):
        most = max(most, cut_up(<Point*>&points[starts[i], 0], starts[i + 1] - starts[i], NULL))
    return most


cdef inline void normalise(Piece* pieces, Py_ssize_t count, Normalisation how) noexcept nogil:
    cdef Axis axes[2]
    cdef float spreads[2]
    cdef float sides[2]
    cdef float place[2]
    cdef float move[2]
    cdef float slope
    cdef Py_ssize_t i, a
    for a in range(2):
        spreads[a] = fit_axis(pieces, count, a, how, &axes[a])
    for a in range(2):
        # The shorter side grows, by the root of a sine, so that a thin shape stays thin.
        slope = sqrtf(sinf(<float>M_PI / 2 * spreads[a] / max(spreads[0], spreads[1])))
        sides[a] = (1 - 2 * how.border) * (1 + how.keep_aspect * (slope - 1))
    for i in range(count):
        for a in range(2):
            place[a] = 0.5 + sides[a] * mapped(&axes[a], &pieces[i], a, &slope)
            move[a] = sides[a] * slope * pieces[i].move[a]
        pieces[i].place, pieces[i].length = place, sqrtf(move[0] * move[0] + move[1] * move[1])


cdef inline Directions directions_of(const Piece* piece) noexcept nogil:
    cdef float x = piece.move[0], y = piece.move[1]
    cdef float scale = 1 / (sqrtf(x * x + y * y) + <float>1e-20)
    return Directions(
        (0 if x > 0 else 4) if fabsf(x) > fabsf(y) else (2 if y > 0 else 6),
        (1 if x > 0 else 3) if y > 0 else (7 if x > 0 else 5),
        scale * fabsf(fabsf(x) - fabsf(y)), scale * <float>M_SQRT2 * min(fabsf(x), fabsf(y)),
    )


cdef inline Py_ssize_t cut_up(const Point* points, Py_ssize_t count, Piece* pieces) noexcept nogil:
    """The path with its lifts, in short pieces. Without `pieces` it counts."""
    cdef Placement box = fit_square(points, count, 1, 0.5, 1)
    cdef Point start, end = placed(box, points[0])
    cdef Py_ssize_t i, part, parts, total = 0
    cdef float x, y, length
    for i in range(1, count):
        start, end = end, placed(box, points[i])
        x, y = end.x - start.x, end.y - start.y
        length = sqrtf(x * x + y * y)
        parts = <Py_ssize_t>(length * PIECES) + (length > 0)
        for part in range(parts if pieces else 0):
            pieces[total + part] = Piece(
                [start.x + x * (part + 0.5) / parts, start.y + y * (part + 0.5) / parts],
                [x / parts, y / parts],
                -1 if end.starts_stroke else length / parts, 0,
            )
        total += parts
    return total


cdef inline float fit_axis(
    const Piece* pieces, Py_ssize_t count, Py_ssize_t a, Normalisation how, Axis* axis
) noexcept nogil:
    """Find each strip's centre and its spread to each side. Returns the spread of all the ink."""
    cdef float sums[STRIPS][2]  # mass and moment
    cdef float squares[STRIPS][2][2]  # the same, on each side
    cdef float weights[STRIPS]
    cdef float mass = 1e-9, across = 0, spread = 0, gap, variance
    cdef Py_ssize_t i, strip, side
    memset(sums, 0, sizeof(sums))
    memset(squares, 0, sizeof(squares))
    for i in range(count):
        mass += max(pieces[i].mass, <float>0)
        across += max(pieces[i].mass, <float>0) * pieces[i].place[1 - a]
    axis.across_centre = min(max(across / mass, how.min_spread), 1 - how.min_spread)
    axis.outer_weight = how.outer_weight
    for i in range(count):
        if pieces[i].mass > 0:
            weigh_strips(axis, pieces[i].place[1 - a], pieces[i].mass, weights)
            for strip in range(STRIPS):
                sums[strip][0] += weights[strip]
                sums[strip][1] += weights[strip] * pieces[i].place[a]
    for strip in range(STRIPS):
        axis.centre[strip] = (sums[strip][1] + <float>0.5e-9) / (sums[strip][0] + <float>1e-9)
    for i in range(count):
        if pieces[i].mass > 0:
            weigh_strips(axis, pieces[i].place[1 - a], pieces[i].mass, weights)
            for strip in range(STRIPS):
                gap = pieces[i].place[a] - axis.centre[strip]
                side = how.is_two_sided and gap > 0
                squares[strip][side][0] += weights[strip]
                squares[strip][side][1] += weights[strip] * gap * gap
                spread += weights[strip] * gap * gap
    spread = max(sqrtf(spread / mass), how.min_spread)
    for strip in range(STRIPS):
        for side in range(2):
            i = side * how.is_two_sided
            variance = squares[strip][i][1] / (squares[strip][i][0] + <float>1e-9)
            # A strip with one upright stroke must not be stretched without limit.
            axis.slope[strip][side] = 0.5 / (how.span * max(sqrtf(variance), spread / 3))
    return spread


cdef inline void weigh_strips(
    const Axis* axis, float across, float total, float* weights
) noexcept nogil:
    cdef float gap = across - axis.across_centre, outer = total * axis.outer_weight
    weights[0] = outer * max(-gap, <float>0) / axis.across_centre
    weights[2] = outer * max(gap, <float>0) / (1 - axis.across_centre)
    weights[1] = total - weights[0] - weights[2]


cdef inline float mapped(
    const Axis* axis, const Piece* piece, Py_ssize_t a, float* slope
) noexcept nogil:
    """The piece's coordinate, from -0.5 to 0.5 within the span, and how much it is stretched."""
    cdef float weights[STRIPS]
    cdef float gap, own, place = 0
    cdef Py_ssize_t strip
    weigh_strips(axis, piece.place[1 - a], 1, weights)
    slope[0] = 0
    for strip in range(STRIPS):
        gap = piece.place[a] - axis.centre[strip]
        own = weights[strip] * axis.slope[strip][gap > 0]
        slope[0] += own
        place += own * gap
    return place
