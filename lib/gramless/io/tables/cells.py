"""Numbers as people write them: with a decimal comma, grouped digits, a currency or a percent sign, or as a date."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.estimators.categories import MISSING
from gramless.io.tables.dates import as_date, as_days, as_seconds

_GROUP_MARKS = {".": ", '", ",": ". '"}  # by decimal mark
_TYPOGRAPHY = str.maketrans({"−": "-", "\u2019": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "})
_NO_CURRENCY = str.maketrans("", "", "$€£¥₹")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}  # Unicode's wide copy of ASCII
_TRAILING_MINUS = re.compile(r"\d[\d.,]{2,}-")  # as ledgers write it; a short "2-" is as often a grade
_QUANTITY = re.compile(r"(?P<amount>[-+−]?[\d.,' ]*\d)\s*(?P<unit>(?:[^\W\d_]|[°\"])\S{0,11})")


def _number_form(decimal: str) -> re.Pattern[str]:
    mark = re.escape(decimal)
    plain = rf"\d+|\d*{mark}\d+|\d+{mark}"
    thousands = rf"([{_GROUP_MARKS[decimal]}]\d{{3}})+"
    lakhs = r"(,\d\d)+,\d{3}"  # as in India: 12,34,567
    grouped = rf"[1-9]\d{{0,2}}({thousands}|{lakhs})({mark}\d*)?"
    return re.compile(rf"[-+]?({plain}|{grouped})([eE][-+]?\d+)?")


_FORMS = {decimal: _number_form(decimal) for decimal in _GROUP_MARKS}
_UNGROUPED = {decimal: str.maketrans("", "", marks) for decimal, marks in _GROUP_MARKS.items()}


class Numbers(NamedTuple):
    values: Array  # NaN for a gap, and for text
    words: Array  # which cells are text


class Quantity(NamedTuple):
    amount: float
    unit: str


def as_number(cell: str, decimal: str) -> float | None:
    """NaN for a missing cell, and None for text. A date is a count of days, and a duration one of seconds."""
    text = cell.strip()
    if text.casefold() in MISSING:
        return math.nan
    if moment := as_date(text):
        return as_days(moment)
    if (seconds := as_seconds(text)) is not None:
        return seconds
    text = _without_decoration(text)
    if text.casefold().lstrip("+-") in ("inf", "infinity"):
        return math.inf
    digits = text.removesuffix("%").rstrip()
    if not _FORMS[decimal].fullmatch(digits):
        return None
    plain = digits.translate(_UNGROUPED[decimal]).replace(",", ".")
    if not text.endswith("%"):
        return float(plain)
    if "e" in plain.lower():
        return float(plain) / 100
    return float(f"{plain}e-2")  # a division would round a second time


def is_number(cell: str) -> bool:
    """With either decimal mark. A gap is none."""
    values = (as_number(cell, decimal) for decimal in _GROUP_MARKS)
    return any(value is not None and not math.isnan(value) for value in values)


def as_numbers(cells: Sequence[str], decimal: str) -> Numbers:
    if (values := _plain_numbers(cells, decimal)) is not None:
        return Numbers(values, np.zeros(len(cells), bool))
    known = {cell: as_number(cell, decimal) for cell in set(cells)}
    found = [known[cell] for cell in cells]
    return Numbers(np.array(found, float), np.array([value is None for value in found]))


def as_quantity(text: str, decimal: str) -> Quantity | None:
    """A number with a unit after it, such as "57 kg"."""
    parts = _QUANTITY.fullmatch(text)
    if not parts or (amount := as_number(parts["amount"], decimal)) is None:
        return None
    return Quantity(amount, parts["unit"])


def _without_decoration(text: str) -> str:
    text = text.translate(_FULL_WIDTH).translate(_TYPOGRAPHY).translate(_NO_CURRENCY)
    text = text.strip().removeprefix("'")
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        return f"-{text[1:-1].strip()}"
    if _TRAILING_MINUS.fullmatch(text):
        return f"-{text[:-1]}"
    return text


def _plain_numbers(cells: Sequence[str], decimal: str) -> Array | None:
    """All cells at once, if Python's `float` reads them rightly. It takes 1_000 for a number."""
    joined = "".join(cells)
    if "_" in joined or (decimal == "," and "." in joined):
        return None
    if decimal == ",":
        cells = [cell.replace(",", ".") for cell in cells]
    with suppress(ValueError):
        return np.array([cell or "nan" for cell in cells], float)
    return None
