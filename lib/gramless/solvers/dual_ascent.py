"""Logistic regression on a few thousand rows, by dual coordinate ascent (Shalev-Shwartz and Zhang, 2013).

Row i has dual probabilities q, and its coefficients are C (indicators - q). A visit to a row makes q agree with the
softmax of its decision values, at the cost of one row of K. Rows that nearly agree already are passed over, and with
a narrow kernel most do. On noisy labels it needs about C k(x, x) passes.
"""

import math

import numpy as np

from gramless.arrays import Array
from gramless.losses import Logistic, Softmax, log_softmax
from gramless.operators.blocks import KernelBlocks
from gramless.operators.compiled.simd import compiled
from gramless.solvers.base import CONVERGED, OUT_OF_ITERATIONS, Fit, Problem, Run
from gramless.solvers.models import KernelExpansion

MAX_PASSES = 300
_MAX_STIFFNESS = 2000  # C k(x, x). Beyond it the passes seldom suffice, and an ascent that is cut short is no guide.
_FIRST_LOG_ODDS = 12.0  # of each row's own class in q, so that the coefficients start near 0
_PASSED_OVER = 0.5  # of the mean gap: a row with less is left as it is
_NEWTON_STEPS, _MAX_STEP, _LAST_STEP = 20, 2.0, 0.3  # for one row. The steps are in its log-odds.


def suits_ascent(problem: Problem) -> bool:
    """Tell whether the problem is one logistic model or softmax, whose penalty is not too weak."""
    stiffness = problem.weights.max() * problem.diagonal.max() / problem.ridge
    is_logistic = isinstance(problem.loss, Logistic | Softmax) and problem.parts == 1
    return bool(is_logistic and stiffness <= _MAX_STIFFNESS and problem.diagonal.all())


def ascend(problem: Problem, run: Run) -> Fit:
    """Run dual coordinate ascent until the duality gap is `run.tol` of the objective.

    The intercept is a constant term of the kernel, and so is drawn weakly towards the log-odds of the classes' shares.
    The fit's `state` is its decision values at the rows.
    """
    tol, max_passes = run.limits(0, MAX_PASSES)
    is_binary = problem.columns == 1  # that is a softmax of two classes at half of the C
    indicators = (np.hstack([-problem.targets, problem.targets]) if is_binary else problem.targets) > 0
    C = problem.weights / problem.ridge / (1 + is_binary)
    constant = problem.fit_intercept * float(problem.diagonal.mean())
    prior = problem.fit_intercept * np.log(problem.weights @ indicators + problem.weights.mean() / 2)  # Jeffreys

    rows = np.arange(len(C))
    K = KernelBlocks(problem.X, problem.kernel, single=True, rough=True).columns(rows).matrix(rows)
    K += constant
    logs = log_softmax(_FIRST_LOG_ODDS * indicators)
    q = np.exp(logs)
    values = np.ascontiguousarray((K @ (C[:, None] * (indicators - q)).astype(K.dtype) + prior).T, K.dtype)
    scratch, gap, stop = np.empty((3, len(prior))), 0.0, OUT_OF_ITERATIONS
    for passes in range(1, max_passes + 1):  # noqa: B007
        gap = _visit(K, C, run.rng.permutation(rows), _PASSED_OVER * gap / len(rows), logs, q, values, scratch)
        coef = C[:, None] * (indicators - q)
        if gap <= tol * _dual_objective(C, logs, q, coef, values.T + prior):
            stop = CONVERGED
            break

    intercept, values = prior + constant * coef.sum(axis=0), values.T
    if is_binary:
        coef, intercept, values = np.diff(coef), np.diff(intercept), np.diff(values)
    return Fit(KernelExpansion(problem.kernel, problem.X, coef, intercept), coef, [passes], [stop], state=values)


def _dual_objective(C: Array, logs: Array, q: Array, coef: Array, shifted_values: Array) -> float:
    """Return the entropy of q, less the penalty and the prior's part. `shifted_values` has the prior twice."""
    return -float(np.einsum("i,ij,ij->", C, q, logs) + np.einsum("ij,ij->", coef, shifted_values) / 2)


@compiled(fastmath={"reassoc", "contract"})
def _visit(
    K: Array, C: Array, order: Array, min_gap: float, logs: Array, q: Array, values: Array, scratch: Array
) -> float:
    """Update each row once. Return the sum of the rows' duality gaps, each as it was before that row's update."""
    goal, before, total = scratch[0], scratch[1], 0.0
    for row in order:
        for code in range(len(values)):
            goal[code] = values[code, row]
        normaliser, gap = _log_sum_exp(goal), 0.0
        for code in range(len(values)):
            gap += C[row] * q[row, code] * (logs[row, code] - goal[code] + normaliser)
        total += gap
        if gap < min_gap:
            continue
        stiffness = C[row] * K[row, row]
        for code in range(len(values)):
            before[code] = q[row, code]
            goal[code] += stiffness * before[code]
        _settle(goal, stiffness, logs[row], q[row], scratch[2])
        for code in range(len(values)):
            change, own, kernel_row = K.dtype.type(C[row] * (before[code] - q[row, code])), values[code], K[row]
            for other in range(len(own)):
                own[other] += change * kernel_row[other]
    return total


@compiled
def _settle(goal: Array, stiffness: float, logs: Array, q: Array, step: Array) -> None:
    """Solve log q + stiffness q = goal + a constant, with q summing to 1, by Newton's method in log q."""
    for _ in range(_NEWTON_STEPS):
        moved, mass = 0.0, 0.0
        for code in range(len(q)):
            slope = 1 + stiffness * q[code]
            step[code] = (goal[code] - logs[code] - stiffness * q[code]) / slope
            moved += q[code] * step[code]
            mass += q[code] / slope
        longest = 0.0
        for code in range(len(q)):
            step[code] -= moved / mass / (1 + stiffness * q[code])
            # While stiffness q stays small the equation is linear, and a step of any length is safe.
            log_of_its_say = math.log(stiffness) + logs[code] + max(step[code], 0.0)
            longest = max(longest, abs(step[code]) * math.exp(min(log_of_its_say, 0.0)))
        for code in range(len(q)):
            logs[code] += step[code] * _MAX_STEP / max(longest, _MAX_STEP)
        normaliser = _log_sum_exp(logs)
        for code in range(len(q)):
            logs[code] -= normaliser
            q[code] = math.exp(logs[code])
        if longest < _LAST_STEP:
            return


@compiled
def _log_sum_exp(values: Array) -> float:
    top, total = values[0], 0.0
    for value in values:
        top = max(top, value)
    for value in values:
        total += math.exp(value - top)
    return top + math.log(total)
