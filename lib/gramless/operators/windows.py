"""The product with a kernel that is a sum, as the ANOVA kernel is of its windows: one product for each term."""

from collections.abc import Callable

import numpy as np

from gramless.arrays import Array
from gramless.kernels.base import Kernel
from gramless.operators.base import KernelOperator


class WindowsOperator(KernelOperator):
    """Each window gets the method that suits its own points and bandwidth. `method` joins their names with "+"."""

    def __init__(
        self, X: Array, Y: Array, kernel: Kernel, make: Callable[[Array, Array, Kernel], KernelOperator]
    ) -> None:
        super().__init__(X, Y, kernel)
        self._make = make
        self.parts = [make(*term.points(X, Y), term.kernel) for term in kernel.terms()]
        self.method = "+".join(sorted({part.method for part in self.parts}))

    def swapped(self) -> "WindowsOperator":
        return WindowsOperator(self.Y, self.X, self.kernel, self._make)

    def product(self, weights: Array) -> Array:
        result = np.zeros((self.shape[0], weights.shape[1]))
        for term, part in zip(self.kernel.terms(), self.parts, strict=True):
            result += term.weight * part.product(weights)
        return result
