"""The tree product against the tiled one on Puget Sound: python benchmarks/tree.py PATH/TO/ps_height_1k.png"""

import math
import sys
from pathlib import Path

import numpy as np

from gramless import kernel_operator
from gramless.arrays import Array
from gramless.io.formats import read_heights
from gramless.study.running.meter import Meter
from timing import best_seconds, print_header, print_row


def measure(cells: Array, heights: Array, rows: int) -> float:
    chosen = np.random.default_rng(0).choice(len(cells), rows, replace=False)
    X, v = cells[chosen], heights[chosen] - heights.mean()
    gamma = rows * math.pi / (2 * 15 * len(cells))  # the rule of Ratliff and Bagnell
    tiled = kernel_operator(X, gamma=gamma, method="tiled")
    build = best_seconds(lambda: kernel_operator(X, gamma=gamma, method="tree", tol=1e-6))
    with Meter() as meter:
        tree = kernel_operator(X, gamma=gamma, method="tree", tol=1e-6)
        found = tree @ v
    error = np.abs(found - tiled @ v).max() / np.abs(v).max()
    slow, fast = best_seconds(lambda: tiled @ v), best_seconds(lambda: tree @ v, 30)
    times = (f"{1000 * seconds:,.1f}" for seconds in (slow, fast, build))
    print_row(f"{rows:,}", *times, f"{slow / fast:.0f}×", f"{error:.0e}", f"{meter.peak_mb:.0f}")
    return fast


if __name__ == "__main__":
    with Path(sys.argv[1]).open("rb") as stream:
        terrain = read_heights(stream, stride=2, size=500)
    kernel_operator(terrain[0][:9], gamma=1, method="tree") @ np.ones(9)  # compiles
    print_header("points", "tiled (ms)", "tree (ms)", "building (ms)", "ratio", "error / max v", "memory (MB)")
    small, large = measure(*terrain, 10_000), measure(*terrain, 100_000)
    print(f"\nTen times the points cost the tree {large / small:.1f} times the time.")
