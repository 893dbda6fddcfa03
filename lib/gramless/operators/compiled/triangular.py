"""The product with a triangular matrix. SciPy's wrapper of this BLAS routine keeps the GIL, and this one frees it."""

import ctypes
from functools import cache
from typing import Any

import numpy as np
from numba.extending import get_cython_function_address

from gramless.arrays import Array


def times_transposed(B: Array, lower: Array) -> Array:
    """Overwrite B with B L'. Fortran sees a C-ordered matrix as its transpose, so lower and upper trade places."""
    if B.dtype != lower.dtype or not (B.flags.c_contiguous and lower.flags.c_contiguous):
        raise ValueError("The matrices must be C-ordered, and of one type.")
    rows, size = (ctypes.byref(ctypes.c_int(length)) for length in B.shape)
    one = np.ones(1, B.dtype)
    left_upper_transposed = b"L", b"U", b"T", b"N"
    _trmm(B.dtype)(*left_upper_transposed, size, rows, one.ctypes.data, lower.ctypes.data, size, B.ctypes.data, size)
    return B


@cache
def _trmm(dtype: np.dtype) -> Any:
    address = get_cython_function_address("scipy.linalg.cython_blas", "strmm" if dtype == np.float32 else "dtrmm")
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 11)(address)
