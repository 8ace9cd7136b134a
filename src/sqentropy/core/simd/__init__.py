"""Explicit vector arithmetic for Numba kernels."""
