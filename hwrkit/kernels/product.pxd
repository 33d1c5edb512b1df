from libc.stdint cimport int32_t

cimport hwrkit.kernels.simd


cdef extern from "hwrkit/kernels/product.h" nogil:
    enum:
        STRIP  # the columns of the panel that one pass over the rows takes

    ctypedef struct Product:
        const float* rows
        const float* panel
        float* out
        Py_ssize_t depth
        Py_ssize_t panel_stride
        Py_ssize_t out_stride

    void multiply(Product product, Py_ssize_t count, Py_ssize_t columns)
    void multiply_pairs(Product product, Py_ssize_t count, Py_ssize_t columns)
    void multiply_patches(
        Product product, const int32_t* starts, Py_ssize_t count, Py_ssize_t columns
    )
    void multiply_quad_patches(
        Product product, const int32_t* starts, Py_ssize_t count, Py_ssize_t columns
    )
    void multiply_transposed_patches(
        Product product, const int32_t* starts, Py_ssize_t count, Py_ssize_t columns
    )
