"""The interior point method's Newton system by preconditioned GMRES (section 5 of Wagner, Pearson and Stoll)."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from gramless.arrays import Array, dot

Map = Callable[[Array], Array]


class SaddleStep(NamedTuple):
    """The solution of one Newton system."""

    alpha: Array
    multiplier: float
    margins: Array  # Y K Y alpha
    iterations: int


def block_triangular(inverse: Map, border: Array) -> Map:
    """Return the inverse of the paper's preconditioner [[A, 0], [-y', -1]], where `inverse` applies A^-1."""

    def apply(vector: Array) -> Array:
        alpha = inverse(vector[:-1])
        return np.append(alpha, -dot(border, alpha) - vector[-1])

    return apply


def block_factorised(inverse: Map, border: Array) -> Map:
    """Return the triangular preconditioner times its upper factor. With an exact A, all eigenvalues are then 1."""
    triangular, response = block_triangular(inverse, border), inverse(border)
    schur = dot(border, response) or 1.0

    def apply(vector: Array) -> Array:
        result = triangular(vector)
        result[-1] /= schur
        result[:-1] += result[-1] * response
        return result

    return apply


def solve_saddle(
    multiply: Map, theta: Array, border: Array, rhs: Array, preconditioner: Map, tol: float, max_iter: int
) -> SaddleStep:
    """Solve [[Y K Y + Theta, -y], [-y', 0]] x = rhs, where `multiply` applies Y K Y and `border` is y."""

    def apply(x: Array) -> Array:
        return np.append(multiply(x[:-1]) + theta * x[:-1] - x[-1] * border, -dot(border, x[:-1]))

    x, image, iterations = gmres(apply, rhs, preconditioner, tol, max_iter)
    return SaddleStep(x[:-1], float(x[-1]), image[:-1] - theta * x[:-1] + x[-1] * border, iterations)


def gmres(apply: Map, rhs: Array, preconditioner: Map, tol: float, max_iter: int) -> tuple[Array, Array, int]:
    """Run right-preconditioned GMRES until |rhs - A x| <= tol |rhs|. Return x, A x and the iterations.

    SciPy's spends one more product on its final residual. Most solves here take one or two, so that would
    add half again, and A x is already known from the Arnoldi relation.
    """
    size, most = float(np.linalg.norm(rhs)), min(max_iter, len(rhs))
    basis, steps = np.zeros((most + 1, len(rhs))), np.zeros((most, len(rhs)))  # rows cost memory only once used
    hessenberg, rotation, count = np.zeros((most + 1, most)), np.eye(most + 1), 0
    basis[0] = rhs / (size or 1)
    while count < most and size and abs(rotation[count, 0]) > tol:
        steps[count] = preconditioner(basis[count])
        vector, column = apply(steps[count]), hessenberg[: count + 2, count]
        for _ in range(2):  # once is not enough to keep the basis orthogonal
            overlap = basis[: count + 1] @ vector
            vector = vector - overlap @ basis[: count + 1]
            column[:-1] += overlap
        column[-1] = np.linalg.norm(vector)
        basis[count + 1] = vector / (column[-1] or 1)
        # One more Givens rotation keeps rotation @ hessenberg triangular.
        a, b = rotation[count, : count + 2] @ column, column[-1]
        if not (radius := math.hypot(a, b)):
            break
        rotation[count : count + 2] = np.array([[a, b], [-b, a]]) / radius @ rotation[count : count + 2]
        count += 1
    weights = solve_triangular(rotation[:count] @ hessenberg[:, :count], size * rotation[:count, 0])
    return weights @ steps[:count], hessenberg[: count + 1, :count] @ weights @ basis[: count + 1], count
