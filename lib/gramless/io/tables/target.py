"""A training file's target: which rows have one, and whether it holds classes or the values of a regression."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from gramless.arrays import Array
from gramless.columns.categories import MISSING, choose_spelling, declared_spelling, note_case
from gramless.columns.frames import Cells, Distinct, distinct
from gramless.columns.reading import Reading, shown
from gramless.columns.types import ANY_VALUE, ColumnType
from gramless.columns.values import DATE, DURATION, TEXT, Conventions, read_values

_MAX_INTEGER_CLASSES = 30
_JUDGED_ROWS = 1000
_EXACT_INTEGERS = 2**53  # a float holds every integer below it
_CODE = re.compile(r"0\d+|\d{16,}")  # as a number, it would lose its zeros or its last digits
# What programs write for a missing label. Others of `MISSING`, as "None" and "-", are as often classes.
_NO_LABEL = frozenset({"", "?", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null"})
_COUNTRY_CODE = re.compile(r"[A-Z]{2}")


class Target(NamedTuple):
    """A training file's target column."""

    y: Array  # of the rows that have one
    present: Array  # which rows those are
    regression: bool


def read_target(cells: Cells, reading: Reading, regression: bool | None) -> Target:
    """Read the target. If `regression` is None, fractions or many different numbers make it a regression."""
    is_declared = pa.types.is_dictionary(cells.type)
    if regression is None and is_declared:
        regression = False
    values = read_values(cells, reading, Conventions())
    different = _different(values.numbers)
    are_many = len(different) > _MAX_INTEGER_CLASSES
    if regression is None and are_many and DATE not in values.rows and (TEXT in values.rows or (different % 1).any()):
        regression = True  # so that a word among its numbers is refused
    if not regression:
        column = distinct(cells, reading.missing)
        are_words = not len(different) or TEXT in values.rows or DATE in values.rows
        are_codes = not are_many and (DURATION in values.rows or _are_versions(column, values.numbers, reading))
        if are_words or are_codes or any(map(_CODE.fullmatch, column.texts)):
            return _from_names(column, reading, is_declared=is_declared)
    return _from_numbers(ColumnType(ANY_VALUE).converted(cells, values, reading), reading, regression)


def _different(numbers: Array) -> Array:
    """Return the different finite numbers. If the first rows hold many fractions, those are enough."""
    numbers = numbers[np.isfinite(numbers)]
    first = pd.unique(numbers[:_JUDGED_ROWS])
    return first if np.count_nonzero(first % 1) > _MAX_INTEGER_CLASSES else pd.unique(numbers)


def _are_versions(column: Distinct, numbers: Array, reading: Reading) -> bool:
    """Tell whether a fraction is often written in two ways, as 3.1 and 3.10."""
    fractions = Distinct(column.texts, column.codes[np.floor(numbers) < numbers]).counts
    seen: dict[str, str] = {}
    for text in (text for text, times in fractions.items() if times > 1):
        if (other := seen.setdefault(text.rstrip("0"), text)) != text:
            reading.note(f"the labels {other!r} and {text!r} are two classes", "--regression reads them as one number.")
            return True
    return False


def _from_numbers(values: Array, reading: Reading, regression: bool | None) -> Target:
    present = _noted(~np.isnan(values), reading)
    y = values[present]
    if regression:
        return Target(y, present, regression=True)
    whole = not (y % 1).any() and np.abs(y).max() < _EXACT_INTEGERS
    classes = len(pd.unique(y))
    if regression is None and classes > (_MAX_INTEGER_CLASSES if whole else 2):
        return Target(y, present, regression=True)
    _require_few(classes, len(y), reading, "Use --model ridge or --regression.")
    if regression is None and classes > 2:
        fact = f"the target {reading.name!r} holds {classes} different whole numbers, which are taken as classes"
        reading.note(fact, "If it is a count or a grade, --regression takes it as a number.")
    return Target(y.astype(np.int64) if whole else y.astype(str).astype(object), present, regression=False)


def _from_names(column: Distinct, reading: Reading, *, is_declared: bool) -> Target:
    """Read labels as classes. Those that are one category are one class, under its commonest spelling."""
    absent = {""} if is_declared or reading.missing is not None else _absent_labels(column.texts, reading)
    spelled = [text for text in column.texts if text and text in absent]
    advice = f"{spelled[0]!r} counts as none; with --missing '' it is a class." if spelled else ""
    present = _noted(np.array([text not in absent for text in column.texts])[column.codes], reading, advice)
    counts = Distinct(column.texts, column.codes[present]).counts
    if is_declared:
        spelling = replace(declared_spelling(counts, reading.match_case), gaps=[])
    else:
        spelling = choose_spelling(counts, reading.match_case, missing=())
        note_case(counts, spelling, reading)
    usual: dict[str, str] = {}
    for text, _ in counts.most_common():
        usual.setdefault(spelling.key(text), text)
    _require_few(len(usual), counts.total(), reading, "Name the right column with --target.")
    labels = np.array([usual.get(spelling.key(text)) for text in column.texts], object)
    return Target(labels[column.codes[present]], present, regression=False)


def _absent_labels(texts: list[str], reading: Reading) -> frozenset[str]:
    labels = [text for text in texts if text not in _NO_LABEL]
    if all(map(_COUNTRY_CODE.fullmatch, labels)):
        labels += ["NA"] * ("NA" in texts)  # Namibia, or North America
    if doubtful := [text for text in labels if text.casefold() in MISSING]:
        reading.note(f"the label {doubtful[0]!r} is taken as a class", "--missing makes it a missing value.")
    return _NO_LABEL.difference(labels)


def _noted(present: Array, reading: Reading, advice: str = "") -> Array:
    if not present.any():
        raise reading.error(f"the target {shown(reading.name)} has no values", "Name another with --target.")
    if not present.all():
        absent, first = np.count_nonzero(~present), reading.place(present.argmin())
        reading.note(f"rows without a target are left out: {absent:,}, the first at {first}", advice)
    return present


def _require_few(classes: int, rows: int, reading: Reading, advice: str) -> None:
    if classes > max(rows / 2, _MAX_INTEGER_CLASSES):
        fact = f"the target {shown(reading.name)} has {classes:,} different values in {rows:,} rows"
        raise reading.error(fact, advice)
