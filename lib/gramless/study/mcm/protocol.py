"""The paper's conventions, in the library's terms."""

from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.kernels.gaussian import Gaussian
from gramless.losses import Logistic, one_versus_all, sigmoid
from gramless.solvers.base import Fit, Problem
from gramless.solvers.models import KernelExpansion
from gramless.study.running.metrics import accuracy, area_under_roc, label_scores, log_loss


def pose(X: Array, y: Array, classes: int, parameters: dict[str, float]) -> Problem:
    """Pose equation (3): the paper's sigma is gamma, its lambda multiplies a mean loss, and it has no intercept."""
    kernel, ridge = Gaussian(2.0 ** parameters["log2_sigma"]), len(X) * 10.0 ** parameters["log10_lambda"]
    return Problem(X, one_versus_all(y, classes), np.ones(len(X)), kernel, Logistic(), ridge, fit_intercept=False)


def true_kernel_model(problem: Problem, fit: Fit) -> KernelExpansion:
    """Return f(x) = sum_i alpha_i k(x, x_i), whatever stood in for the kernel in training."""
    return KernelExpansion(problem.kernel, problem.X, fit.dual, np.zeros(problem.targets.shape[1]))


def score(f: Array, truth: Array, classes: int, loss: str = "logistic") -> dict[str, Any]:
    """Score the decision values. Two classes are told apart by p > 0.5 in float64, and more by the largest f.

    Far from every training row |f| falls below 1e-16, p is exactly 0.5, and the row goes to class 0.
    `ties` is the percentage of rows that the rule cannot decide. The scores `by_f` use f itself.
    """
    scores: dict[str, Any] = {"log_loss": log_loss(f, truth, loss)}
    if classes == 2:
        p = sigmoid(f[:, 0])
        predicted, tied = (p > 0.5).astype(int), p == 0.5
        scores["auc"] = area_under_roc(truth == 1, p)
        scores["accuracy_by_f"] = accuracy(f, truth, classes, loss)
        scores["auc_by_f"] = area_under_roc(truth == 1, f[:, 0])
    else:
        predicted, tied = f.argmax(axis=1), (f == f.max(axis=1, keepdims=True)).sum(axis=1) > 1
    return label_scores(truth, predicted, classes) | scores | {"ties": 100 * tied.mean()}
