"""Array types, and the checks that every entry point shares."""

import math
from collections.abc import Callable
from contextlib import suppress
from numbers import Integral, Real
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
T = TypeVar("T")

MIN_DIVISOR = 1e-300  # stands for a divisor of 0, and still has a finite reciprocal
_DAMPING_GROWTH = 30  # so that a dozen tries span float64's digits


def as_points(points: ArrayLike, name: str) -> Array:
    """Return `points` as a finite C-ordered matrix: float32 stays float32, the rest becomes float64."""
    array = np.asarray(points.toarray() if hasattr(points, "toarray") else points)
    if array.dtype.kind == "c":
        raise ValueError(f"{name} holds complex numbers; points must be real.")
    if array.ndim != 2 or 0 in array.shape:
        raise ValueError(f"{name} must have shape (points, features), neither 0; it has shape {array.shape}.")
    try:
        array = np.ascontiguousarray(array, np.float32 if array.dtype == np.float32 else np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers: {error}") from error
    if not (np.isfinite(array.min()) and np.isfinite(array.max())):
        row, column = np.argwhere(~np.isfinite(array))[0]
        raise ValueError(f"{name} holds NaN or infinity, first at row {row}, column {column}.")
    return array


def positive_number(value: Any, name: str, *, or_zero: bool = False) -> float:
    """Return `value` as a float, or say why it is not a finite positive number."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (number > 0 or (or_zero and number == 0)):
            return number
    raise ValueError(f"{name} must be a finite number {'>=' if or_zero else '>'} 0, not {value!r}.")


def positive_integer(value: Any, name: str) -> int:
    """Return `value` as an int, or say why it is not a positive integer."""
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) > 0:
        return int(value)
    raise ValueError(f"{name} must be an integer >= 1, not {value!r}.")


def row_blocks(rows: int, width: int, entries: int = 1 << 21) -> list[slice]:
    """Cut `rows` rows of `width` numbers into slices of about `entries` numbers, to bound temporaries."""
    step = max(1, entries // max(1, width))
    return [slice(start, min(start + step, rows)) for start in range(0, rows, step)]


def dot(a: Array, b: Array) -> float:
    """Return a . b without BLAS, whose threads spin for a while after a call and slow every other thread pool."""
    return float(np.einsum("i,i", a.reshape(-1), b.reshape(-1)))


def damped(factorise: Callable[[float], T | None], least: float) -> T:
    """Call `factorise` with a damping that grows from `least`, until rounding no longer makes its matrix indefinite.

    The damping is a share of the diagonal. A failure is None or a `LinAlgError`.
    """
    while least < _DAMPING_GROWTH:
        with suppress(np.linalg.LinAlgError):
            if (factor := factorise(least)) is not None:
                return factor
        least *= _DAMPING_GROWTH
    raise np.linalg.LinAlgError("The kernel matrix is not positive semidefinite.")
