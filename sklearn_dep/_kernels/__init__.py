"""Serial, GIL-free numba kernels. They import numba and NumPy only."""
