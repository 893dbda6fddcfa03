"""The rows that a spreadsheet has under its data, with their sum or their mean."""

import math
import re

import numpy as np

from gramless.columns.frames import Cells, as_text, distinct
from gramless.columns.numbers import as_number
from gramless.columns.reading import Reading
from gramless.columns.values import Conventions, read_values
from gramless.io.tables.options import Note
from gramless.io.tables.source import Block

SUMMARY_WORD = re.compile(
    r"((grand|sub)[ -]?)?(totals?|totale|totaal|sum|summe|suma|somme|gesamt|average|mean|итого|合计|合計)( ?:)?",
    re.IGNORECASE,
)
_MIN_ROWS = 5  # with fewer, a value is the sum of the others by chance
_ROUNDING = 1e-3  # relative; the sum may be of values with more digits than the file shows


def without_totals(table: Block, decimal: str, note: Note) -> Block:
    """Cut off the summaries at the table's end, and the blank rows among them."""
    totals = []
    for row in range(len(table.lines) - 1, _MIN_ROWS - 1, -1):
        texts = [as_text(cells[row].as_py()).strip() for cells in table.columns]
        if _is_total(texts, table.part(slice(row)), decimal):
            totals.append(row)
        elif any(texts):
            break
    if totals:
        lines = " and ".join(f"line {table.lines[row]}" for row in reversed(totals))
        note(f"A total of the rows above it is left out: {lines}. --all-rows trains on it.")
    return table.part(slice(min(totals, default=None)))


def note_subtotal(cells: Cells, reading: Reading) -> None:
    """Mention a summary's word in a column of text. Higher up than the last row, it may also be a category."""
    texts, codes = distinct(cells)
    if word := next(filter(SUMMARY_WORD.fullmatch, texts), None):
        fact = reading.holds(np.argmax(codes == texts.index(word)), word)
        reading.note(f"{fact}, and counts as a record", "Take it out if it sums other rows.")


def _is_total(texts: list[str], above: Block, decimal: str) -> bool:
    """Tell whether a row calls itself a total, as no other does, or each of its numbers sums those above."""
    pairs = [(text, as_number(text, decimal), cells) for text, cells in zip(texts, above.columns, strict=True)]
    if any(SUMMARY_WORD.fullmatch(text) and text not in distinct(cells).texts for text, _, cells in pairs):
        return True
    sums = [(value, cells) for _, value, cells in pairs if value is not None and math.isfinite(value)]
    if not sums or not all(_is_sum(value, cells, decimal) for value, cells in sums):
        return False
    # One sum may be chance, unless the row also looks unlike the others.
    has_own_word = any(value is None and text not in distinct(cells).texts for text, value, cells in pairs)
    return len(sums) > 1 or has_own_word or not all(texts)


def _is_sum(value: float, above: Cells, decimal: str) -> bool:
    numbers = np.nan_to_num(read_values(above, Reading(decimal=decimal), Conventions()).numbers, posinf=0, neginf=0)
    return int(np.count_nonzero(numbers)) >= _MIN_ROWS and math.isclose(value, numbers.sum(), rel_tol=_ROUNDING)
