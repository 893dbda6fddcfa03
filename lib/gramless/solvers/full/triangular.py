"""Three routines of LAPACK and BLAS that free the GIL, which SciPy's wrappers of them keep.

They work in place on C-ordered matrices. Fortran sees each as its transpose, so lower and upper trade places.
"""

import ctypes
from functools import cache
from typing import Any

import numpy as np
from numba.extending import get_cython_function_address

from gramless.arrays import Array


def cholesky(A: Array) -> bool:
    """Overwrite the lower triangle of A with its Cholesky factor. False if A is not positive definite."""
    failure = ctypes.c_int()
    _call("lapack", "potrf", A.dtype, b"U", len(A), A, len(A), failure)
    return not failure.value


def times_inverse(B: Array, lower: Array) -> Array:
    """B L^-1."""
    _call(
        "blas",
        "trsm",
        B.dtype,
        b"L",
        b"U",
        b"N",
        b"N",
        *B.shape[::-1],
        np.ones(1, B.dtype),
        lower,
        len(lower),
        B,
        len(lower),
    )
    return B


def times_transposed(B: Array, lower: Array) -> Array:
    """B L'."""
    _call(
        "blas",
        "trmm",
        B.dtype,
        b"L",
        b"U",
        b"T",
        b"N",
        *B.shape[::-1],
        np.ones(1, B.dtype),
        lower,
        len(lower),
        B,
        len(lower),
    )
    return B


def _call(library: str, name: str, dtype: np.dtype, *arguments: Any) -> None:
    prefix = "s" if dtype == np.float32 else "d"
    _routine(library, prefix + name, len(arguments))(*(_pointer(argument, dtype) for argument in arguments))


@cache
def _routine(library: str, name: str, arguments: int) -> Any:
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)


def _pointer(argument: Any, dtype: np.dtype) -> Any:
    if isinstance(argument, np.ndarray):
        if argument.dtype != dtype or not argument.flags.c_contiguous:
            raise ValueError("The matrices must be C-ordered, and of one type.")
        return argument.ctypes.data
    if isinstance(argument, bytes):
        return argument
    return ctypes.byref(ctypes.c_int(argument) if isinstance(argument, int) else argument)
