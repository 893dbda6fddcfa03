"""Kernels. Each is one small class that says what it offers; `base.Kernel` has the list."""

from gramless.kernels.anova import Anova
from gramless.kernels.gaussian import Gaussian
from gramless.kernels.inner import Linear, Polynomial
from gramless.kernels.laplacian import Laplacian
from gramless.kernels.matern import Matern

__all__ = ["Anova", "Gaussian", "Laplacian", "Linear", "Matern", "Polynomial"]
