"""Preconditioned conjugate gradients for a linear system, with two ways to stop."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gramless.arrays import Array, dot

Map = Callable[[Array], Array]

_NEGLIGIBLE_RESIDUAL = 1e-3  # times the gain that is asked of a step: the next one could not reach that


class _Step(NamedTuple):
    solution: Array  # so far
    curvature: float  # d' A d along this step's direction d
    gain: float  # twice the fall in x' A x / 2 - x' b
    residual_size: float  # r' M^-1 r after it, where M is the preconditioner


def truncated_cg(product: Map, precondition: Map, rhs: Array, forcing: float, most: int) -> tuple[Array, int]:
    """Return an approximation to A^-1 rhs that is good enough for a Newton step, and the products that it took.

    It stops once a step adds less than `forcing` of the mean gain of the steps so far (Nash and Sofer, 1990),
    and before a direction whose curvature is not positive.
    """
    solution = np.zeros_like(rhs)
    gained = 0.0
    products = 0
    for products, step in enumerate(_steps(product, precondition, rhs), 1):
        if not (step.curvature > 0 and step.gain > 0):
            break
        solution = step.solution
        gained += step.gain
        has_slowed = products * step.gain <= forcing * gained
        is_solved = step.residual_size <= _NEGLIGIBLE_RESIDUAL * forcing * gained
        if has_slowed or is_solved or products == most:
            break
    return solution, max(products, 1)


def solve_by_cg(product: Map, rhs: Array, tol: float, most: int) -> Array:
    """Return A^-1 rhs, to a residual of `tol` times the first. It goes on through negative curvature."""
    solution = np.zeros_like(rhs)
    enough = tol * math.sqrt(dot(rhs, rhs))
    for products, step in enumerate(_steps(product, lambda residual: residual, rhs), 1):
        solution = step.solution
        if math.sqrt(step.residual_size) < enough or products == most:
            break
    return solution


def _steps(product: Map, precondition: Map, rhs: Array) -> Iterator[_Step]:
    """Yield the iterates of conjugate gradients from 0, at one product each, until nothing is left to divide by."""
    solution = np.zeros_like(rhs)
    residual = rhs
    direction = precondition(residual)
    size = dot(residual, direction)
    while size > 0:
        image = product(direction)
        curvature = dot(direction, image)
        if curvature == 0:
            return
        length = size / curvature
        solution = solution + length * direction
        residual = residual - length * image
        preconditioned = precondition(residual)
        next_size = dot(residual, preconditioned)
        yield _Step(solution, curvature, size**2 / curvature, next_size)
        direction = preconditioned + next_size / size * direction
        size = next_size
