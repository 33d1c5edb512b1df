"""What the compiled code shares: the choice of instruction set, threads, vectors and arrays.

`simd.h` defines a vector of floats as wide as the build allows, and `product.h` the one matrix
product on it. `setup.py` builds each kernel that uses them once for each instruction set, and
`cpu.py` picks among the builds at import. Kernels run without bounds checks, so `arrays.py` checks
what comes from a file before a kernel sees it.
"""
