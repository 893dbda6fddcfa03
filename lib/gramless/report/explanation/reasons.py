"""A few rows, each with the columns that led to its prediction."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gramless.arrays import Array
from gramless.columns.dates import as_moments
from gramless.columns.frames import as_text

_SHOWN_COLUMNS = 8
_MAX_COLUMNS_FOR_ALL_REASONS = 100  # a row's cost grows with the square of the columns, so a wider table gets one


class Reason(NamedTuple):
    """One row's prediction, split into its columns' contributions."""

    line: int  # of the file
    rank: str  # why this row was chosen
    quantity: str  # that the parts add up to
    baseline: float
    parts: list[tuple[str, str, float]]  # a column, its cell and its contribution; the largest first

    @property
    def total(self) -> float:
        return self.baseline + sum(part for _, _, part in self.parts)


def chosen_rows(answers: Array, columns: int) -> dict[int, str]:
    """Choose rows that span the predictions, each with its rank in words. Of many classes, the likeliest counts."""
    has_many = answers.shape[1] > 2
    order = np.argsort(answers.max(axis=1) if has_many else answers[:, -1], kind="stable")
    words = ["the surest", "a middling", "the least sure"] if has_many else ["the highest", "a middling", "the lowest"]
    ranked = list(zip(order[[-1, len(order) // 2, 0]].tolist(), words, strict=True))
    return dict(ranked if columns <= _MAX_COLUMNS_FOR_ALL_REASONS else ranked[:1])


def largest_parts(row: pd.Series, parts: Array, dates: list[str]) -> list[tuple[str, str, float]]:
    """Return the largest contributions with their cells, and the sum of the rest."""
    order = np.argsort(-np.abs(parts), kind="stable")
    count = len(order) if len(order) <= _SHOWN_COLUMNS + 1 else _SHOWN_COLUMNS
    names = row.index[order[:count]]
    shown = [(name, _cell(row[name], name in dates), float(parts[at])) for name, at in zip(names, order, strict=False)]
    rest = order[count:]
    return [*shown, (f"{len(rest):,} other columns", "", float(parts[rest].sum()))] if len(rest) else shown


def _cell(value: object, is_date: bool) -> str:
    if not as_text(value):
        return "(missing)"
    if is_date:
        return str(as_moments(np.array([value])).astype("datetime64[D]")[0])
    return f"{value:.6g}" if isinstance(value, float) else as_text(value)
