"""The product with an ANOVA kernel: a weighted sum of one product for each window."""

from collections.abc import Callable

import numpy as np

from gramless.arrays import Array
from gramless.kernels import Anova, Gaussian
from gramless.operators.base import KernelOperator


class WindowsOperator(KernelOperator):
    """Each window gets the method that suits its own points and bandwidth. `method` joins their names with "+"."""

    kernel: Anova

    def __init__(
        self, X: Array, Y: Array, kernel: Anova, make: Callable[[Array, Array, Gaussian], KernelOperator]
    ) -> None:
        super().__init__(X, Y, kernel)
        self._make, self.parts = make, []
        for columns, gaussian, _ in kernel.terms():
            targets = X.take(columns, axis=1)
            self.parts.append(make(targets, targets if X is Y else Y.take(columns, axis=1), gaussian))
        self.method = "+".join(sorted({part.method for part in self.parts}))

    def swapped(self) -> "WindowsOperator":
        return WindowsOperator(self.Y, self.X, self.kernel, self._make)

    def product(self, weights: Array) -> Array:
        result = np.zeros((self.shape[0], weights.shape[1]))
        for weight, part in zip(self.kernel.weights, self.parts, strict=True):
            result += weight * part.product(weights)
        return result
