"""A whole file as training data: which columns are numbers, which is the target, and what its labels are."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from gramless.arrays import Array
from gramless.estimators.preparation import MOST_CATEGORIES, category_key, find_columns, name_key
from gramless.io.tables.cells import as_date
from gramless.io.tables.columns import as_text, checked_numbers, numbers_and_text
from gramless.io.tables.formats import open_table
from gramless.io.tables.options import Options, TableError
from gramless.io.tables.source import Source
from gramless.machine import require_memory

_MOSTLY = 0.8  # a column with this share of numbers, and many different ones, holds numbers and a mistake
_MANY = 10
_SLASHED_DATE = re.compile(r"\d\d?/\d\d?/\d\d")
_MOST_INTEGER_CLASSES = 30


@dataclass(frozen=True)
class Training:
    features: pd.DataFrame
    y: Array
    target: str
    columns: list[str]  # all of the file's
    regression: bool


def read_training(
    path: Path,
    options: Options,
    target: str | None = None,
    *,
    regression: bool | None = None,
    categorical: Collection[str] = (),
    ignore: Collection[str] = (),
) -> Training:
    """Without `regression`, a target of fractions or of many different numbers is one."""
    known = [name for name in (target, *categorical, *ignore) if name and not name.isdecimal()]
    with open_table(path, options, known) as source:
        target = _named(source, [target])[0] if target else source.target or source.names[-1]
        skipped, text = set(_named(source, ignore)) - {target}, {target, *_named(source, categorical)}
        columns, lines, late = _gather(source, text, skipped)
    if late:  # their first cells looked like numbers, and were not kept as text
        with open_table(path, replace(options, note=lambda message: None), known) as source:
            columns, lines, _ = _gather(source, text | late, skipped)
    try:
        y, present, regression = _target(columns.pop(target), target, lines, source.decimal, regression, options)
        for name in [name for name, cells in columns.items() if cells.dtype == object]:
            if name not in text:
                _require_categories(name, columns[name], lines, source.decimal)
                if _SLASHED_DATE.match(cell := next(filter(None, columns[name]), "")):
                    options.note(
                        f"The column {name!r} is text: {cell!r} may start with a day or a month. Write 2024-01-31."
                    )
            if _is_identifier(columns[name]) and name not in text:
                options.note(f"The column {name!r} is left out: nearly every row has its own text.")
                del columns[name]
        if not columns:
            raise TableError("it has no column beside the target. If it should, pass --delimiter.")
    except TableError as error:
        raise TableError(f"{path}: {error}") from error
    features = pd.DataFrame({name: cells if present.all() else cells[present] for name, cells in columns.items()})
    return Training(features, y, target, source.names, regression)


def _named(source: Source, names: Collection[str]) -> list[str]:
    """A whole number that is no column's name is a position, from 1."""
    width = len(source.names)
    wanted = [
        source.names[int(n) - 1] if n.isdecimal() and n not in source.names and 0 < int(n) <= width else n
        for n in names
    ]
    try:
        return [source.names[place] for place in find_columns(wanted, source.names)]
    except ValueError as error:
        advice = "" if source.named else " The file seems to have no header; --header says that it has."
        raise TableError(f"{error}{advice}") from error


def _gather(source: Source, text: set[str], skipped: set[str]) -> tuple[dict[str, Array], Array, set[str]]:
    """Each column as floats or as text, the line numbers, and the columns whose text began too late to keep."""
    parts: dict[str, list[Array]] = {name: [] for name in source.names if name not in skipped}
    lines: list[Array] = []
    text, late, held = set(text), set(), 0
    for block in source.blocks:
        held += 8 * len(block.lines) * len(parts)
        require_memory(3 * held, f"The table up to line {block.lines[-1]:,}", "Use fewer rows.")
        for name, cells in zip(source.names, block.columns, strict=True):
            if name in skipped:
                continue
            if name not in text:
                values, words = numbers_and_text(name, cells, block.lines, source.decimal)
                if not words.any():
                    parts[name].append(values)
                    continue
                text.add(name)
                late |= {name} if lines else set()
            parts[name].append(as_text(cells))
        lines.append(block.lines)
    if not lines:
        raise TableError("it has no rows of data.")
    return {name: np.concatenate(parts.pop(name)) for name in list(parts)}, np.concatenate(lines), late


def _require_categories(name: str, cells: Array, lines: Array, decimal: str) -> None:
    codes, distinct = pd.factorize(cells)
    values, words = numbers_and_text(name, distinct.tolist(), np.zeros(len(distinct), int), decimal)
    numbers = ~np.isnan(values)
    if numbers.sum() > _MANY and numbers[codes].sum() >= _MOSTLY * (numbers | words)[codes].sum():
        row = words[codes].argmax()
        raise TableError(
            f"line {lines[row]} holds {cells[row]!r} in the column {name!r}, which is otherwise numbers. "
            f"Correct it, or name the column with --categorical or --ignore."
        )
    if (
        odd := next((cell for cell in distinct[words] if re.fullmatch(r"[-+]?\d*[.,]\d+", cell)), None)
    ) and words.sum() > _MANY:
        raise TableError(f"the column {name!r} holds {odd!r}, and others the decimal mark {decimal!r}. Use one mark.")


def _is_identifier(cells: Array) -> bool:
    distinct = len(pd.unique(cells))
    return distinct > max(0.9 * len(cells), 20) or distinct > max(0.5 * len(cells), MOST_CATEGORIES)


def _target(
    cells: Array, name: str, lines: Array, decimal: str, regression: bool | None, options: Options
) -> tuple[Array, Array, bool]:
    """The labels of the rows that have one, which rows those are, and whether they are a regression's."""
    codes, distinct = pd.factorize(cells)
    first_lines = lines[np.unique(codes, return_index=True)[1]]
    values, words = numbers_and_text(name, distinct.tolist(), first_lines, decimal)
    if regression or (words.any() and regression is None and np.isfinite(values).sum() > _MOST_INTEGER_CLASSES):
        checked_numbers(name, distinct.tolist(), first_lines, decimal)
    # "007" is a code, and 7 a number.
    numeric = regression or not (
        words.any() or any(re.fullmatch(r"0\d+|\d{16,}", cell) or as_date(cell) for cell in distinct)
    )
    labels = values if numeric else _spellings(distinct, np.bincount(codes), options)
    present = (~np.isnan(values) if numeric else np.array([cell not in ("", "?") for cell in distinct]))[codes]
    if not present.any():
        raise TableError(f"the target {name!r} has no values.")
    if not present.all():
        options.note(
            f"Rows without a target are left out: {np.sum(~present):,}, the first at line {lines[present.argmin()]}."
        )
    y = labels[codes[present]]
    whole = numeric and bool((y == np.round(y)).all() and np.abs(y).max() < 2**53)
    classes = len(pd.unique(y))
    if regression is None:
        regression = numeric and classes > (_MOST_INTEGER_CLASSES if whole else 2)
    if regression:
        return y, present, True
    if classes > max(len(y) / 2, _MOST_INTEGER_CLASSES):
        advice = "Use --model ridge" if numeric else "Name the right column with --target"
        raise TableError(f"the target {name!r} has {classes:,} different values in {len(y):,} rows. {advice}.")
    if numeric:
        y = y.astype(np.int64) if whole else y.astype(str).astype(object)
    return y, present, False


def _spellings(labels: Sequence[str], counts: Array, options: Options) -> Array:
    """Labels that differ only in letter case or spaces are one class, under its commonest spelling."""
    ranked = Counter(dict(zip(labels, counts.tolist(), strict=True))).most_common()
    usual = {name_key(label): label for label, _ in reversed(ranked)}
    if others := [label for label in labels if usual[name_key(label)] != label]:
        options.note(f"Labels that differ only in case are one class: {others[0]!r} is {usual[name_key(others[0])]!r}.")
    if gaps := [label for label in labels if label not in ("", "?") and not category_key(label)]:
        options.note(f"The label {gaps[0]!r} is taken as a class. Leave the cell empty if it is missing.")
    return np.array([usual[name_key(label)] for label in labels], object)
