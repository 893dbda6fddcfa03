"""A whole file as training data: its features and its target."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from gramless.arrays import Array
from gramless.estimators.learned.typed_columns import TypedColumns
from gramless.estimators.preparation import TablePreparation
from gramless.estimators.sparse_preparation import SparsePreparation
from gramless.io.tables.columns import as_text
from gramless.io.tables.features import FeatureChooser
from gramless.io.tables.gathering import Table, gather
from gramless.io.tables.options import MOST_COLUMNS, Note, Options, TableError, no_note
from gramless.io.tables.reading import open_file, table_in
from gramless.io.tables.source import Expected, Source
from gramless.io.tables.target import TargetReader, is_plainly_continuous
from gramless.io.tables.totals import without_totals


@dataclass(frozen=True)
class Training:
    features: Any  # a data frame, or with `indices` a sparse matrix
    y: Array
    target: str
    columns: list[str]  # all of the file's, but for row names
    regression: bool
    conventions: dict[str, Any] = field(default_factory=dict)  # settings of `TablePreparation` that follow the file
    indices: range | None = None  # of a wide LIBSVM file's features

    def rows(self, places: Array) -> Any:
        return self.features[places] if self.indices else self.features.iloc[places]

    def preparation(self, *, scale: bool) -> TablePreparation | SparsePreparation:
        if self.indices:
            # More features than any table has are words or hashes. Scaling would let the rarest outweigh the rest.
            return SparsePreparation(scale and len(self.indices) <= MOST_COLUMNS, self.indices.start)
        return self.table_preparation(scale=scale)

    def table_preparation(self, *, scale: bool) -> TablePreparation:
        return TablePreparation(scale, self.target, self.columns, **self.conventions)

    def typed_columns(self) -> TypedColumns:
        return TypedColumns(False, self.target, self.columns, **self.conventions)


class _Roles(NamedTuple):
    """The file's columns, by their names in it."""

    target: str
    columns: list[str]
    features: list[str]
    categorical: set[str]
    numeric: set[str]


def read_training(
    path: Path,
    options: Options,
    target: str | None = None,
    *,
    regression: bool | None = None,
    categorical: Collection[str] = (),
    ignore: Collection[str] = (),
    numeric: Collection[str] = (),
    match_case: bool | None = None,
    all_rows: bool = False,
    may_stay_sparse: bool = False,
) -> Training:
    """Without `regression`, a target of fractions or of many different numbers is one.

    `numeric` columns are features of numbers whatever they look like. `all_rows` keeps a last row of totals.
    With `may_stay_sparse`, the rows of a wide LIBSVM file do, unless one of its features is named.
    """
    mentioned = [name for name in (target, *categorical, *ignore, *numeric) if name and not name.isdecimal()]
    names_a_feature = bool(categorical or ignore or numeric or options.missing) or target not in (None, "label")
    expected = Expected(mentioned, may_stay_sparse=may_stay_sparse and not names_a_feature)
    with open_file(path) as file:
        with table_in(file, options, expected) as source:
            if source.indices:
                return _sparse_training(source, options, regression, match_case)
            roles = _roles(source, target, categorical, ignore, numeric, options.note)
            if regression is None and roles.target in source.categorical:
                regression = False
            wanted = [*roles.features, roles.target]
            text = set(roles.categorical)
            if regression is False or not _starts_continuous(source, roles.target):
                text.add(roles.target)
            gathered = gather(source, wanted, text, options.missing)
        if gathered.late:
            with table_in(file, replace(options, note=no_note), expected) as source:
                gathered = gather(source, wanted, text | gathered.late, options.missing)

        table = gathered.table if all_rows else without_totals(gathered.table, options.note)
        labels = TargetReader(roles.target, table, options, regression, match_case).read()
        chooser = FeatureChooser(table, options, roles.categorical, roles.numeric, match_case)
        columns = {name: cells for name in roles.features if (cells := chooser.typed(name)) is not None}
        if not source.sparse:
            columns = chooser.without_row_numbers(columns, labels.regression)
        if not columns:
            advice = "All others are left out." if source.names[1:] else "If it should, pass --delimiter."
            raise TableError(f"it has no column beside the target. {advice}")

    if not labels.present.all():
        columns = {name: cells[labels.present] for name, cells in columns.items()}
    missing = None if options.missing is None else list(options.missing)
    conventions = {"missing": missing, "match_case": match_case, "reading": chooser.reading}
    features = pd.DataFrame(columns, copy=False)
    return Training(features, labels.y, roles.target, roles.columns, labels.regression, conventions)


def _sparse_training(source: Source, options: Options, regression: bool | None, match_case: bool | None) -> Training:
    blocks, (target,) = list(source.blocks), source.names
    cells = np.concatenate([as_text(block.columns[0], options.missing) for block in blocks])
    table = Table({target: cells}, np.concatenate([block.lines for block in blocks]), source.decimal)
    labels = TargetReader(target, table, options, regression, match_case).read()
    rows = sparse.vstack([block.sparse_rows for block in blocks], format="csr")[labels.present]
    return Training(rows, labels.y, target, source.names, labels.regression, indices=source.indices)


def _roles(
    source: Source,
    target: str | None,
    categorical: Collection[str],
    ignore: Collection[str],
    numeric: Collection[str],
    note: Note,
) -> _Roles:
    target = source.find([target])[0] if target else source.target or (source.data_names or source.names)[-1]
    as_categories = set(source.find(categorical))
    as_numbers = set(source.find(numeric))
    ignored = set(source.find(ignore))
    if both := as_categories & as_numbers:
        raise TableError(f"the column {min(both)!r} is named with both --categorical and --numeric.")

    asides = [name for name in source.asides if name not in {target, *as_categories, *as_numbers}]
    if len(asides) == len(source.names) - 1:  # as the index of a series, they are all there is to learn from
        asides = []
    for name in asides:
        if name not in ignored:
            note(f"The column {name!r} is left out: {source.asides[name]}. --numeric or --categorical keeps it.")
    columns = [name for name in source.names if name not in asides]
    features = [name for name in columns if name != target and name not in ignored]
    declared = set(source.categorical) - as_numbers
    return _Roles(target, columns, features, as_categories | declared, as_numbers)


def _starts_continuous(source: Source, target: str) -> bool:
    """Looks at the first block, and puts it back."""
    first = next(source.blocks, None)
    if first is None:
        return False
    source.blocks = itertools.chain([first], source.blocks)
    return is_plainly_continuous(first.columns[source.names.index(target)], source.decimal)
