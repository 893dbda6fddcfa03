"""What doubly stochastic steps cost, as the papers print them and with f kept on the rows."""

from typing import NamedTuple

from gramless.features.waves import wave_work
from gramless.machine import available_memory

_BYTES_PER_FEATURE = 16  # of one kept row, at the peak: centred in float64, in float32, and in panels
_BYTES_PER_COLUMN = 32  # the kept values, a block's change to them, and the two terms of their update
_MEMORY_SHARE = 0.5  # of what is free


class StepWork(NamedTuple):
    """The multiply-adds of a step as printed, which evaluates every block on its batch."""

    batch: int
    block: int
    features: int
    columns: int
    is_preconditioned: bool

    @property
    def of_a_block(self) -> int:
        return self.batch * self.block * wave_work(self.features, self.columns)

    @property
    def of_the_update(self) -> int:
        """Count the chosen block's features and gradient, and any preconditioner's covariance and LU factors."""
        width = 2 * self.block
        return self.of_a_block + self.is_preconditioned * (self.batch * width**2 // 2 + width**3 // 3)

    def of_a_step(self, blocks: int) -> int:
        """Count one step, when the model has so many blocks."""
        return blocks * self.of_a_block + self.of_the_update

    def of_growing(self, steps: int) -> int:
        """Count a whole run in which every step adds a block."""
        return steps * (steps - 1) // 2 * self.of_a_block + steps * self.of_the_update


def keeping_pays(rows: int, batch: int, steps: int, done: int = 0, blocks: int = 0) -> bool:
    """Return whether the rest of a run costs less with f kept on all rows, counted in one block on one row.

    To keep f costs every block once, and then one block in each step, on all rows. Otherwise each step evaluates
    every block on its batch. The share of steps that add a block is estimated by Laplace's rule.
    """
    left, growth = steps - done, (blocks + 1) / (done + 2)
    return rows * (blocks + left) < batch * left * (blocks + growth * left / 2)


def keeping_fits(rows: int, features: int, columns: int) -> bool:
    """Tell whether there is memory to keep f on all rows."""
    needed = rows * (_BYTES_PER_FEATURE * features + _BYTES_PER_COLUMN * columns)
    return needed < _MEMORY_SHARE * available_memory()
