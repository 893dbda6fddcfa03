"""Kernels. Each is one small class that says what it offers; `base.Kernel` has the list."""

from gramless.kernels.anova import Anova
from gramless.kernels.gaussian import Gaussian

__all__ = ["Anova", "Gaussian"]
