"""How numbers and lists are printed."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

BLANK = "–"
PERCENTAGES = {
    "accuracy",
    "auc",
    "accuracy_by_f",
    "auc_by_f",
    "tighter_accuracy",
    "macro_f1",
    "mcc",
    "ties",
    "r2",
    "coverage",
}
PERCENTAGES |= {f"{when}{part}_error" for when in ("", "paced_") for part in ("train", "test")}


def number(value: float, metric: str = "") -> str:
    """Format a percentage with two decimals, and anything else with three significant digits."""
    if pd.isna(value):
        return BLANK
    if math.isinf(value) or (metric not in PERCENTAGES and value and not 1e-4 <= abs(value) < 1e7):
        return f"{value:.1e}".replace("-", "−")
    return _fixed(value, _decimals(value, metric))


def mean_and_spread(values: pd.Series, metric: str) -> str:
    """Format the mean, and in brackets the standard deviation if there is more than one value."""
    values = values.dropna()
    mean = number(values.mean(), metric)
    if len(values) < 2 or "e" in mean or "inf" in mean:
        return mean
    return f"{mean} ({_fixed(values.std(), _decimals(values.mean(), metric))})"


def as_published(figure: list[float]) -> str:
    """Format a published figure, with its deviation in brackets if it has one."""
    if not figure:
        return BLANK
    return f"{figure[0]:.2f}" + (f" ({figure[1]:.2f})" if len(figure) > 1 else "")


def count(value: float) -> str:
    """Format a whole number with commas."""
    return f"{int(value):,}"


def plural(amount: int, noun: str) -> str:
    """Put an amount before a noun, with an s unless it is 1."""
    return f"{amount} {noun}{'' if amount == 1 else 's'}"


def listed(items: Iterable[str]) -> str:
    """Join items as "a, b and c". Among several, one that has a comma of its own is quoted."""
    names = list(items)
    if len(names) == 1:
        return names[0]
    *others, last = (f"“{name}”" if ", " in name else name for name in names)
    return f"{', '.join(others)} and {last}"


def _decimals(value: float, metric: str) -> int:
    if metric in PERCENTAGES:
        return 2
    if value == 0 or (metric == "iterations" and value == int(value)):
        return 0
    rounded = float(f"{value:.3g}")  # 0.9999 becomes 1.00, with one decimal fewer
    return min(4, max(0, 2 - math.floor(math.log10(abs(rounded)))))


def _fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")  # + 0.0 turns -0.0 into 0.0


def plain_figure(value: float) -> str:
    """Write four significant digits without an exponent, as in 20,780 and 0.00001234."""
    rounded = float(f"{value:.4g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 10_000 else np.format_float_positional(rounded, trim="-")
