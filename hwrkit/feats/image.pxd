# A grey image as the front ends see it: 0 is paper, whichever way round it was scanned.

from libc.stdint cimport int32_t, int64_t, uint8_t


cdef struct Image:
    const uint8_t* pixels
    Py_ssize_t height
    Py_ssize_t width
    uint8_t flip  # XOR with this turns a stored value into ink


cdef struct Moments:
    # Of the ink, with pixel centres at whole coordinates. xx, xy and yy are central and per mass.
    double mass
    double x
    double y
    double xx
    double xy
    double yy


cdef struct Packed:
    # The memory of a PackedImages, which must outlive this.
    uint8_t* pixels
    const int64_t* starts
    const int32_t* shapes
    Py_ssize_t count
    Py_ssize_t most_height
    Py_ssize_t most_width
    Py_ssize_t most_area


cdef inline Packed checked_images(object images) except *:
    # In C, since for one image each of NumPy's reductions takes as long as a kernel does.
    cdef const uint8_t[::1] pixels = images.pixels
    cdef const int64_t[::1] starts = images.starts
    cdef const int32_t[:, ::1] shapes = images.shapes
    cdef Py_ssize_t i, height, width, count = shapes.shape[0]
    cdef Packed packed = Packed(NULL, NULL, NULL, count, 0, 0, 0)
    cdef bint fits = shapes.shape[1] == 2 and starts.shape[0] == count + 1
    fits = fits and starts[0] == 0 and starts[count] == pixels.shape[0]
    for i in range(count if fits else 0):
        height, width = shapes[i, 0], shapes[i, 1]
        fits = fits and min(height, width) > 0 and starts[i + 1] == starts[i] + height * width
        packed.most_height = max(packed.most_height, height)
        packed.most_width = max(packed.most_width, width)
        packed.most_area = max(packed.most_area, height * width)
    if not fits:
        raise ValueError("the shapes of the packed images do not match their pixels")
    packed.pixels, packed.starts, packed.shapes = <uint8_t*>&pixels[0], &starts[0], &shapes[0, 0]
    return packed


cdef inline Image stored_image(Packed packed, Py_ssize_t i) noexcept nogil:
    cdef const int32_t* shape = packed.shapes + 2 * i
    return Image(packed.pixels + packed.starts[i], shape[0], shape[1], 0)


cdef inline Image view_image(Packed packed, Py_ssize_t index) noexcept nogil:
    # Most of the border is paper, so the ink lies on the side of mid-range that it does not.
    cdef Image image = stored_image(packed, index)
    cdef const uint8_t* pixels = image.pixels
    cdef Py_ssize_t i, light = 0, height = image.height, width = image.width
    cdef uint8_t low = 255, high = 0
    for i in range(height * width):
        low = min(low, pixels[i])
        high = max(high, pixels[i])
    cdef int middle = (low + high) // 2 if low < high else 127
    for i in range(width):
        light += (pixels[i] > middle) + (pixels[(height - 1) * width + i] > middle)
    for i in range(height):
        light += (pixels[i * width] > middle) + (pixels[i * width + width - 1] > middle)
    image.flip = 255 if light > height + width else 0
    return image


cdef inline int ink_at(const Image* image, Py_ssize_t y, Py_ssize_t x) noexcept nogil:
    if 0 <= y < image.height and 0 <= x < image.width:
        return image.pixels[y * image.width + x] ^ image.flip
    return 0


cdef inline Moments moments_of(const Image* image, int paper, int contrast) noexcept nogil:
    # A pixel weighs what it has above `paper`, up to `contrast`.
    cdef Moments m = Moments(0, 0, 0, 0, 0, 0)
    cdef Py_ssize_t y, part, left, row, row_x
    cdef int32_t x, ink, mass, first, second  # of a part of a row, which is short enough for them
    cdef const uint8_t* pixels
    cdef double row_xx
    for y in range(image.height):
        row = row_x = 0
        row_xx = 0
        for part in range((image.width + 255) // 256):
            left, mass, first, second = 256 * part, 0, 0, 0
            pixels = image.pixels + y * image.width + left
            for x in range(<int32_t>min(image.width - left, 256)):
                ink = min(max((pixels[x] ^ image.flip) - paper, 0), contrast)
                mass += ink
                first += ink * x
                second += ink * x * x
            row += mass
            row_x += first + left * mass
            row_xx += second + left * (2.0 * first + <double>left * mass)
        m.mass += row
        m.x += row_x
        m.y += <double>row * y
        m.xx += row_xx
        m.xy += <double>row_x * y
        m.yy += <double>row * y * y
    if m.mass > 0:
        m.x /= m.mass
        m.y /= m.mass
        m.xx = max(m.xx / m.mass - m.x * m.x, 0)
        m.xy = m.xy / m.mass - m.x * m.y
        m.yy = max(m.yy / m.mass - m.y * m.y, 0)
    return m


cdef struct Levels:
    int threshold  # ink lies above it
    double paper  # the mean of each side
    double ink


cdef inline Levels otsu_levels(Image image) noexcept nogil:
    # Four histograms, so that a run of equal pixels does not wait on one counter.
    cdef int32_t partial[4][256]
    cdef double counts[256]
    cdef Py_ssize_t i, part, value, size = image.height * image.width
    cdef double total = 0, below = 0, below_total = 0, best = 0, paper, ink, separation
    for value in range(256):
        partial[0][value] = partial[1][value] = partial[2][value] = partial[3][value] = 0
    for i in range(size // 4):
        for part in range(4):
            partial[part][image.pixels[4 * i + part]] += 1
    for i in range(size - size % 4, size):
        partial[0][image.pixels[i]] += 1
    for value in range(256):
        i = value ^ image.flip
        counts[value] = partial[0][i] + partial[1][i] + partial[2][i] + partial[3][i]
        total += value * counts[value]
    cdef Levels levels = Levels(255, 255, 256)
    for value in range(255):
        below += counts[value]
        below_total += value * counts[value]
        if counts[value] and below < size:
            paper, ink = below_total / below, (total - below_total) / (size - below)
            separation = below * (size - below) * (ink - paper) * (ink - paper)
            if separation > best:
                best, levels = separation, Levels(value, paper, ink)
    return levels
