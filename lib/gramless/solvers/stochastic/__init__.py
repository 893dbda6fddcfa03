"""Doubly stochastic gradients."""

from gramless.aliases import moved_names

__getattr__ = moved_names(__name__)
