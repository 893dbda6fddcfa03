"""The interface of a feature map."""

from typing import Protocol

from gramless.arrays import Array


class Combiner(Protocol):
    """All that a fitted model needs of its features."""

    def apply(self, X: Array, coef: Array) -> Array:
        """Return Z coef, without ever holding all of Z."""


class FeatureMap(Combiner, Protocol):
    """A map z with k(x, y) ~ z(x) . z(y)."""

    @property
    def rank(self) -> int:
        """The number of features."""

    def transform(self, X: Array) -> Array:
        """Return Z, in float64, of shape (len(X), rank)."""
