"""Numbers as people write them: with a decimal comma, grouped digits, a currency or a percent sign, or as a date."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from gramless.arrays import Array
from gramless.estimators.preparation import MISSING

_SIGNS = str.maketrans({"−": "-", "\u2019": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "} | dict.fromkeys("$€£¥₹"))
_FORMS = {
    mark: re.compile(
        rf"[-+]?(\d+|\d*[{mark}]\d+|\d+[{mark}]"
        rf"|[1-9]\d{{0,2}}(([{group} ']\d{{3}})+|(,\d\d)+,\d{{3}})([{mark}]\d*)?)([eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?")
_OTHER_DATE = re.compile(r"\d{4}/\d\d?/\d\d?|(\d\d?\.\d\d?\.|\d\d?[ -][A-Za-z]{3,9}[ -]|[A-Za-z]{3,9} \d\d?, )\d{4}")
_DATE_FORMS = ["%Y/%m/%d", "%d.%m.%Y", "%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y"]
_DAY_ZERO = datetime(1899, 12, 30, tzinfo=UTC)  # a spreadsheet's, so that a date which lost its format reads the same


def as_date(text: str) -> datetime | None:
    """Only the forms that leave no doubt about day and month."""
    if _ISO_DATE.fullmatch(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    for form in _DATE_FORMS if _OTHER_DATE.fullmatch(text) else ():
        with suppress(ValueError):
            return datetime.strptime(text, form)
    return None


def as_number(cell: str, decimal: str) -> float | None:
    """NaN for a missing cell, and None for text. A date is a count of days."""
    text = cell.strip()
    if text.casefold() in MISSING:
        return math.nan
    if moment := as_date(text):
        return (moment.replace(tzinfo=moment.tzinfo or UTC) - _DAY_ZERO).total_seconds() / 86400
    text = text.translate(_FULL_WIDTH).translate(_SIGNS).strip().removeprefix("'")
    if text[:1] + text[-1:] == "()":  # an accountant's minus
        text = f"-{text[1:-1].strip()}"
    if text.casefold().lstrip("+-") in ("inf", "infinity"):
        return float(text.lstrip("+-"))
    digits = text.removesuffix("%").rstrip()
    if not _FORMS[decimal].fullmatch(digits):
        return None
    plain = re.sub(r"[, ']" if decimal == "." else r"[. ']", "", digits).replace(",", ".")
    return float(plain) if digits == text else float(plain) / 100 if "e" in plain.lower() else float(f"{plain}e-2")


def as_numbers(cells: Sequence[str], decimal: str) -> tuple[Array, Array]:
    """The values, and which cells are text."""
    joined = "\n".join(cells)
    if "_" not in joined and (decimal == "." or "." not in joined):
        with suppress(ValueError):
            plain = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
            return np.array([cell or "nan" for cell in plain] if "" in plain else plain, float), np.zeros(
                len(cells), bool
            )
    known = {cell: as_number(cell, decimal) for cell in set(cells)}
    values = [known[cell] for cell in cells]
    return np.array(values, float), np.array([value is None for value in values])


def decimal_evidence(cells: Iterable[str]) -> dict[str, list[str]]:
    """The cells that are numbers only with ".", only with ",", and with either but not the same one ("?")."""
    evidence: dict[str, list[str]] = {".": [], ",": [], "?": []}
    for cell in dict.fromkeys(cell for cell in cells if "." in cell or "," in cell):
        point, comma = as_number(cell, "."), as_number(cell, ",")
        if (point is None) != (comma is None):
            evidence["." if comma is None else ","].append(cell)
        elif point is not None and point != comma and not math.isnan(point):
            evidence["?"].append(cell)
    return evidence
