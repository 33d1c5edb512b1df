"""Cut the character out of an image on even paper, without the specks around it."""

import numpy as np

from hwrkit.feats.batch import PackedImages

from cython.parallel cimport prange, threadid
from libc.math cimport ceil
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from hwrkit.feats.image cimport (
    Image, Levels, Packed, checked_images, otsu_levels, stored_image, view_image
)
from hwrkit.kernels.simd cimport lowest_bit


cdef enum:
    PAPER = 0
    INK = 1
    KEPT = 2
    FAINT = 56  # of 255: about where `clean_image` puts its threshold


cdef struct Box:
    int32_t top
    int32_t left
    int32_t bottom  # the last row, as `right` is the last column
    int32_t right


cdef struct Run:
    # Of ink along a row. The first run of a blob speaks for all of it.
    int32_t first  # its place in the marks
    int32_t length
    int32_t parent  # an earlier run of its blob, or itself
    bint is_kept
    Box box
    int32_t area
    int32_t edges


def cut_out(
    images, double margin, int threads, bint has_specks=True, const uint8_t[::1] keeps_all=None
):
    """Crop each image to its character.

    Paper is 0 and the darkest ink 255. `margin` is a share of the ink's longer side.

    Without `has_specks` the paper is 0 already, and the image is only cropped. The images that
    `keeps_all` marks lose none of their ink.
    """
    cdef Packed packed = checked_images(images)
    cdef Py_ssize_t i, count = packed.count
    cdef Py_ssize_t room = packed.most_area + 2 * (packed.most_height + packed.most_width) + 12
    if keeps_all is None:
        keeps_all = bytes(count)
    if keeps_all.shape[0] != count:
        raise ValueError("keeps_all does not fit the images")
    cdef uint8_t[::1] cleaned = np.empty(packed.starts[count], np.uint8)
    cdef uint8_t[:, ::1] marks = np.empty((threads, room), np.uint8)
    cdef int32_t[:, ::1] runs = np.empty((threads, (room // 2 + 1) * sizeof(Run) // 4), np.int32)
    cdef int32_t[:, ::1] found = np.empty((count, 4), np.int32)
    cdef Box* boxes = <Box*>&found[0, 0]
    for i in prange(count, nogil=True, num_threads=threads, schedule="guided"):
        if has_specks:
            boxes[i] = clean_image(
                view_image(packed, i), &marks[threadid(), 0], <Run*>&runs[threadid(), 0],
                &cleaned[packed.starts[i]], keeps_all[i],
            )
        else:
            boxes[i] = box_of_ink(stored_image(packed, i))
    if has_specks:
        packed.pixels = &cleaned[0]
    padded = np.empty((count, 2), np.int32)
    cdef int32_t[:, ::1] shapes = padded
    for i in range(count):
        shapes[i, 0] = boxes[i].bottom - boxes[i].top + 1 + 2 * padding(boxes[i], margin)
        shapes[i, 1] = boxes[i].right - boxes[i].left + 1 + 2 * padding(boxes[i], margin)
    result = PackedImages.blank(padded)
    cdef Packed out = checked_images(result)
    for i in prange(count, nogil=True, num_threads=threads, schedule="guided"):
        copy_box(
            stored_image(packed, i), boxes[i], padding(boxes[i], margin), out.pixels + out.starts[i]
        )
    return result


cdef inline int32_t padding(Box box, double margin) noexcept nogil:
    return max(<int32_t>ceil(margin * (max(box.bottom - box.top, box.right - box.left) + 1)), 1)


cdef Box box_of_ink(Image image) noexcept nogil:
    cdef Py_ssize_t height = image.height, width = image.width
    cdef Box box = Box(height - 1, width - 1, 0, 0)
    cdef int32_t y, x
    for y in range(height):
        for x in range(width):
            if image.pixels[y * width + x] > FAINT:
                box = joined(box, Box(y, x, y, x))
    # One pixel more holds the stroke's soft edge.
    return Box(
        max(min(box.top, box.bottom) - 1, 0), max(min(box.left, box.right) - 1, 0),
        min(box.bottom + 1, height - 1), min(box.right + 1, width - 1),
    )


cdef Box clean_image(
    Image image, uint8_t* marks, Run* runs, uint8_t* out, bint keeps_all
) noexcept nogil:
    cdef Levels levels = otsu_levels(image)
    # Low, so that the faint parts of a stroke hold it together.
    cdef int paper = <int>levels.paper, threshold = <int>(0.7 * levels.paper + 0.3 * levels.ink)
    cdef Py_ssize_t y, x, stride = image.width + 2
    cdef const uint8_t* pixels = image.pixels
    cdef uint8_t flip = image.flip
    memset(marks, PAPER, (image.height + 2) * stride + 8)
    for y in range(image.height):
        for x in range(image.width):
            marks[(y + 1) * stride + x + 1] = pixels[y * image.width + x] ^ flip > threshold
    cdef Box box = keep_the_character(
        runs, find_blobs(marks, stride, image.height, runs), marks, keeps_all
    )
    box = Box(
        max(box.top - 2, 0), max(box.left - 2, 0), min(box.bottom, image.height - 1),
        min(box.right, image.width - 1)
    )
    cdef const uint8_t* near
    cdef int ink
    # A pixel beside kept ink stays too, since it holds the stroke's soft edge.
    for y in range(box.top, box.bottom + 1):
        near = marks + (y + 1) * stride + 1
        for x in range(box.left, box.right + 1):
            ink = (pixels[y * image.width + x] ^ flip) - paper
            out[y * image.width + x] = max(ink, 0) * (
                (near[x] == KEPT) | (near[x - 1] == KEPT) | (near[x + 1] == KEPT)
                | (near[x - stride] == KEPT) | (near[x + stride] == KEPT)
            )
    return box


cdef Py_ssize_t find_blobs(
    const uint8_t* marks, int32_t stride, int32_t height, Run* runs
) noexcept nogil:
    """Join the runs that touch, at a corner too. Returns how many runs there are."""
    cdef int32_t y, first, end, i, edges, count = 0, above = 0, row_start, left
    for y in range(1, height + 1):
        row_start, end = count, y * stride
        while True:
            first = next_unlike(marks, end, (y + 1) * stride, PAPER)
            if first >= (y + 1) * stride:
                break
            end = next_unlike(marks, first, (y + 1) * stride, INK)
            edges, left = 2, first - y * stride
            for i in range(first, end):
                edges += 2 * INK - marks[i - stride] - marks[i + stride]
            runs[count] = Run(
                first, end - first, count, False, Box(y, left, y, left + end - first - 1),
                end - first, edges,
            )
            while above < row_start and runs[above].first + runs[above].length < first - stride:
                above += 1
            for i in range(above, row_start):
                if runs[i].first > end - stride:
                    break
                join(runs, blob_of(runs, i), blob_of(runs, count))
            count += 1
        above = row_start
    return count


cdef inline int32_t next_unlike(
    const uint8_t* marks, int32_t place, int32_t limit, uint8_t mark
) noexcept nogil:
    """Find the next mark that differs.

    It takes eight at a time, so it may look and end a little past the `limit`.
    """
    cdef uint64_t eight
    while place < limit:
        memcpy(&eight, marks + place, 8)
        eight ^= <uint64_t>0x0101010101010101 * mark
        if eight:
            return place + lowest_bit(eight) // 8
        place += 8
    return place


cdef inline int32_t blob_of(Run* runs, int32_t run) noexcept nogil:
    while runs[run].parent != run:
        runs[run].parent = runs[runs[run].parent].parent
        run = runs[run].parent
    return run


cdef inline void join(Run* runs, int32_t one, int32_t other) noexcept nogil:
    cdef Run* blob = &runs[min(one, other)]
    cdef Run* later = &runs[max(one, other)]
    if one != other:
        later.parent, blob.box = blob.parent, joined(blob.box, later.box)
        blob.area += later.area
        blob.edges += later.edges
        later.area = 0


cdef Box keep_the_character(
    Run* runs, Py_ssize_t count, uint8_t* marks, bint keeps_all
) noexcept nogil:
    """Keep the large blobs, and near them what the pen could have made, such as an i's dot."""
    if not count:
        return Box(1, 1, 1, 1)
    cdef Py_ssize_t i, largest = 0
    for i in range(count):
        largest = i if runs[i].area > runs[largest].area else largest
    cdef double pen = 2.5 * runs[largest].area / runs[largest].edges
    cdef double large = 1 if keeps_all else 0.15 * runs[largest].area
    cdef Box core = runs[largest].box, box
    for i in range(count):
        if runs[i].area >= large:
            core = joined(core, runs[i].box)
    cdef double size = max(core.bottom - core.top, core.right - core.left) + 1, gap
    cdef Box whole = core
    for i in range(count):
        box = runs[i].box
        gap = max(
            core.top - box.bottom, box.top - core.bottom, core.left - box.right,
            box.left - core.right, 0
        )
        # The further out it lies, the more it must look like a mark of the pen.
        if runs[i].area >= large or (
            gap <= size and runs[i].area >= max(pen * pen * (0.4 + gap / size), 1.5)
        ):
            whole, runs[i].is_kept = joined(whole, box), True
        runs[i].is_kept = runs[runs[i].parent].is_kept
        if runs[i].is_kept:
            memset(marks + runs[i].first, KEPT, runs[i].length)
    return whole


cdef inline Box joined(Box a, Box b) noexcept nogil:
    return Box(
        min(a.top, b.top), min(a.left, b.left), max(a.bottom, b.bottom), max(a.right, b.right)
    )


cdef void copy_box(Image image, Box box, Py_ssize_t pad, uint8_t* out) noexcept nogil:
    cdef Py_ssize_t y, x, width = box.right - box.left + 1, stride = image.width
    cdef const uint8_t* pixels = image.pixels + box.top * stride + box.left
    cdef uint8_t darkest = 1
    for y in range(box.bottom - box.top + 1):
        for x in range(width):
            darkest = max(darkest, pixels[y * stride + x])
    cdef int gain = (255 << 16) // darkest + 1
    for y in range(box.bottom - box.top + 1):
        for x in range(width):
            out[(y + pad) * (width + 2 * pad) + x + pad] = (pixels[y * stride + x] * gain) >> 16
