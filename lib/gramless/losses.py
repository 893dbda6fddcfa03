"""Losses of a decision value f against a target y, with their first two derivatives in f."""

import math
from typing import Protocol

import numpy as np

from gramless.arrays import Array


class Loss(Protocol):
    """A convex loss. Each method works entry by entry."""

    name: str
    curvature: float  # a bound on it, or for a loss with a kink its scale

    def value(self, f: Array, y: Array) -> Array:
        """Return the loss."""

    def derivatives(self, f: Array, y: Array) -> tuple[Array, Array]:
        """Return the slope and the curvature."""


def sigmoid(f: Array) -> Array:
    """Return 1 / (1 + exp(-f)), accurate in both tails."""
    tail = np.exp(-np.abs(f))
    return np.where(f >= 0, 1, tail) / (1 + tail)


class Logistic:
    """log(1 + exp(-y f)) for y = -1 or +1."""

    name = "logistic"
    curvature = 0.25

    def value(self, f: Array, y: Array) -> Array:
        # Several times faster than np.logaddexp, which is not vectorised.
        return np.log1p(np.exp(-np.abs(f))) - np.minimum(y * f, 0)

    def derivatives(self, f: Array, y: Array) -> tuple[Array, Array]:
        wrong = sigmoid(-y * f)
        return -y * wrong, wrong * (1 - wrong)


class Softmax:
    """log sum_j exp(f_j) - f_class, for rows of `one_versus_all` targets. It stands in the class's own entry."""

    name = "softmax"
    curvature = 0.25  # of the diagonal

    def value(self, f: Array, y: Array) -> Array:
        return np.where(y > 0, -log_softmax(f), 0)

    def derivatives(self, f: Array, y: Array) -> tuple[Array, Array]:
        p = np.exp(log_softmax(f))
        return p - (y > 0), p * (1 - p)


def log_softmax(f: Array) -> Array:
    """Return the logarithm of each row's softmax, without overflow."""
    shifted = f - f.max(axis=1, keepdims=True)
    return shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True))


class Squared:
    """(f - y)^2 / 2."""

    name = "squared"
    curvature = 1.0

    def value(self, f: Array, y: Array) -> Array:
        return (f - y) ** 2 / 2

    def derivatives(self, f: Array, y: Array) -> tuple[Array, Array]:
        return f - y, np.ones_like(f)


class Hinge:
    """max(0, 1 - y f) for y = -1 or +1, and 0 for y = 0. Its slope is a subgradient, and its curvature 0."""

    name = "hinge"
    curvature = 0.5

    def value(self, f: Array, y: Array) -> Array:
        return np.maximum(np.abs(y) - y * f, 0)

    def derivatives(self, f: Array, y: Array) -> tuple[Array, Array]:
        return np.where(y * f < 1, -y, 0).astype(f.dtype), np.zeros_like(f)


class PairwiseHinge(Hinge):
    """The hinge loss for every pair of classes. The one column of the targets holds each row's class, from 0.

    It stands for `Hinge` on `one_versus_one` targets, without their rows x pairs entries.
    """

    name = "pairwise hinge"

    def __init__(self, classes: int) -> None:
        self.classes = classes


class Insensitive:
    """max(0, |f - y| - epsilon): two hinges back to back. Its slope is a subgradient, and its curvature 0."""

    name = "epsilon-insensitive"
    curvature = 0.5

    def __init__(self, epsilon: float) -> None:
        self.epsilon = epsilon

    def value(self, f: Array, y: Array) -> Array:
        return np.maximum(np.abs(f - y) - self.epsilon, 0)

    def derivatives(self, f: Array, y: Array) -> tuple[Array, Array]:
        return np.sign(f - y) * (np.abs(f - y) > self.epsilon), np.zeros_like(f)


def pair_count(classes: int) -> int:
    """Return the number of pairs of classes."""
    return classes * (classes - 1) // 2


def pair_number(first: int, second: Array | int, classes: int) -> Array | int:
    """Return the place of the pair first < second in the order (0, 1), (0, 2), ..., (1, 2), ..."""
    return pair_count(classes) - pair_count(classes - first) + second - first - 1


def pairs_of(first: int, classes: int) -> slice:
    """Return the places of the pairs of this class with each later one."""
    start = int(pair_number(first, first + 1, classes))
    return slice(start, start + classes - first - 1)


def one_versus_one(codes: Array, classes: int) -> Array:
    """Return one column for each pair of classes i < j: -1 for i, +1 for j, and 0 for the rest."""
    first, second = np.triu_indices(classes, 1)
    return (codes[:, None] == second).view(np.int8) - (codes[:, None] == first).view(np.int8)


def pair_votes(f: Array, classes: int) -> tuple[Array, Array]:
    """Return each class's votes and summed decision values, from those of `one_versus_one` targets."""
    first, second = np.triu_indices(classes, 1)
    starts = classes * np.arange(len(f))[:, None]  # of each row among all rows' classes

    def totals(codes: Array, weights: Array | None = None) -> Array:
        return np.bincount((starts + codes).ravel(), weights, len(f) * classes).reshape(len(f), classes)

    return totals(np.where(f > 0, second, first)), totals(second, f.ravel()) - totals(first, f.ravel())


def one_versus_all(codes: Array, classes: int) -> Array:
    """Return targets of -1 and +1 for class codes 0, 1, ...: a column for each class, or one for class 1 of two."""
    return np.where(codes[:, None] == (np.arange(classes) if classes > 2 else [1]), np.int8(1), np.int8(-1))


def log_probabilities(f: Array, loss: str = "logistic") -> Array:
    """Return each class's log-probability, from the decision values of `one_versus_all` targets under a loss."""
    if loss == Softmax.name:
        return log_softmax(f)
    if f.shape[1] == 1:
        return -np.logaddexp(0, np.hstack([f, -f]))
    separate = -np.logaddexp(0, -f)
    return separate - np.logaddexp.reduce(separate, axis=1, keepdims=True)


def classes_of_pairs(targets: Array) -> Array:
    """Return each row's class, from targets that have a column for each pair of classes."""
    classes = (1 + math.isqrt(1 + 8 * targets.shape[1])) // 2
    return pair_votes(targets, classes)[1].argmax(axis=1)
