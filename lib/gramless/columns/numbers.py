"""Numbers as people write them: with a decimal comma, grouped digits, a currency, a percent sign or a unit."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from gramless.columns.categories import MISSING

_GROUP_MARKS = {".": ", '", ",": ". '"}  # by decimal mark
_UNGROUPED = {decimal: str.maketrans("", "", marks) for decimal, marks in _GROUP_MARKS.items()}
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}  # Unicode's wide copy of ASCII
_TYPOGRAPHY = str.maketrans("−\u2019\xa0\u202f\u2009", "-'   ", "$€£¥₹")
_TRAILING_MINUS = re.compile(r"\d[\d.,]{2,}-")  # as ledgers write it; a short "2-" is as often a grade
_QUANTITY = re.compile(r"(?P<amount>[-+−]?[\d.,' ]*\d)\s*+(?P<unit>(?:[^\W\d_]|[°\"])\S{0,11})")
# Its mark cannot be one of thousands, which has a leading digit other than 0, and exactly three digits after it.
PLAIN_FRACTION = re.compile(r"[-+]?(?![1-9]\d{0,2}[.,]\d{3}(?!\d))\d+(?P<mark>[.,])\d+([eE][-+]?\d+)?")


def _number_form(decimal: str) -> re.Pattern[str]:
    mark = re.escape(decimal)
    plain = rf"\d+|\d*{mark}\d+|\d+{mark}"
    thousands = rf"([{_GROUP_MARKS[decimal]}]\d{{3}})+"
    lakhs = r"(,\d\d)+,\d{3}"  # as in India: 12,34,567
    grouped = rf"[1-9]\d{{0,2}}({thousands}|{lakhs})({mark}\d*)?"
    return re.compile(rf"[-+]?({plain}|{grouped})([eE][-+]?\d+)?")


_FORMS = {decimal: _number_form(decimal) for decimal in _GROUP_MARKS}


class Quantity(NamedTuple):
    """A number with its unit."""

    amount: float
    unit: str


def as_number(cell: str, decimal: str) -> float | None:
    """Return NaN for a missing value, and None for text that is no number."""
    if cell.strip().casefold() in MISSING:
        return math.nan
    text = _without_decoration(cell)
    if text.casefold().lstrip("+-") in ("inf", "infinity"):
        return math.inf
    digits = text.removesuffix("%").rstrip()
    if not _FORMS[decimal].fullmatch(digits):
        return None
    plain = digits.translate(_UNGROUPED[decimal]).replace(",", ".")
    if not text.endswith("%"):
        return float(plain)
    return float(plain) / 100 if "e" in plain.lower() else float(f"{plain}e-2")  # a division would round again


def as_quantity(text: str, decimal: str) -> Quantity | None:
    """Read a number with a unit after it, such as "57 kg"."""
    parts = _QUANTITY.fullmatch(text)
    if not parts or (amount := as_number(parts["amount"], decimal)) is None:
        return None
    return Quantity(amount, parts["unit"])


def shown_decimal(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that most cells need. One such as 1,234 is a number with either, and has no vote."""
    votes: Counter[str] = Counter()
    for cell in {cell.strip() for cell in cells if "." in cell or "," in cell}:
        if plain := PLAIN_FRACTION.fullmatch(cell):  # as most cells are, and quicker to tell than to parse
            votes[plain["mark"]] += 1
        elif len(marks := [mark for mark in ".," if as_number(cell, mark) is not None]) == 1:
            votes.update(marks)
    return max(".,", key=votes.__getitem__) if votes else None


def _without_decoration(text: str) -> str:
    text = text.translate(_FULL_WIDTH).translate(_TYPOGRAPHY).strip().removeprefix("'")
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        return f"-{text[1:-1].strip()}"
    return f"-{text[:-1]}" if _TRAILING_MINUS.fullmatch(text) else text
