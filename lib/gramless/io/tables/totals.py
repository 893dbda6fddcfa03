"""The row that a spreadsheet has under its data, with their sum or their mean."""

import math
import re

import numpy as np

from gramless.arrays import Array
from gramless.io.tables.cells import as_number, as_numbers
from gramless.io.tables.columns import distinct
from gramless.io.tables.gathering import Table
from gramless.io.tables.options import Note

SUMMARY_WORD = re.compile(
    r"((grand|sub)[ -]?)?(totals?|totale|totaal|sum|summe|suma|somme|gesamt|average|mean|итого|合计|合計)( ?:)?",
    re.IGNORECASE,
)
_LEAST_ROWS = 5  # with fewer, a value is the sum of the others by chance
_ROUNDING = 1e-3  # relative; the sum may be of values with more digits than the file shows


def without_totals(table: Table, note: Note) -> Table:
    """Without the summaries at its end, and without the blank rows there."""
    end = len(table.lines)
    totals = []
    while end > _LEAST_ROWS:
        last = end - 1
        if _is_total(table, last):
            totals.append(table.lines[last])
        elif not all(_is_gap(cells[last]) for cells in table.columns.values()):
            break
        end = last
    if not totals:
        return table
    lines = " and ".join(f"line {line}" for line in reversed(totals))
    note(f"A total of the rows above it is left out: {lines}. --all-rows trains on it.")
    return table.only(table.lines < min(totals))


def _is_total(table: Table, row: int) -> bool:
    """It says so, as no other row does. Or else each of its numbers is the sum of those above."""
    sums: list[bool] = []
    own_words = []
    for cells in table.columns.values():
        cell = cells[row]
        value = as_number(cell, table.decimal) if isinstance(cell, str) else cell
        if value is None:
            if cell in cells[:row]:
                continue
            if SUMMARY_WORD.fullmatch(cell):
                return True
            own_words.append(cell)
        elif math.isfinite(value) and all(sums):
            sums.append(_is_sum(value, _values(cells[:row], table.decimal)))
    # One sum may be chance, unless the row also looks unlike the others.
    has_gaps = any(_is_gap(cells[row]) for cells in table.columns.values())
    convincing = len(sums) > 1 or (bool(sums) and (has_gaps or bool(own_words)))
    return convincing and all(sums)


def _is_sum(value: float, above: Array) -> bool:
    above = above[np.isfinite(above)]
    if np.count_nonzero(above) < _LEAST_ROWS:
        return False
    with np.errstate(over="ignore"):
        return math.isclose(value, above.sum(), rel_tol=_ROUNDING)


def _values(cells: Array, decimal: str) -> Array:
    if cells.dtype != object:
        return cells
    column = distinct(cells)
    return as_numbers(column.texts, decimal).values[column.codes]


def _is_gap(cell: str | float) -> bool:
    return not cell if isinstance(cell, str) else math.isnan(cell)
