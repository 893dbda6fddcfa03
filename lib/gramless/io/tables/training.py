"""A whole file as training data: its typed features and its target."""

import itertools
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from gramless.arrays import Array
from gramless.columns.frames import Cells
from gramless.columns.inference import Typed, type_column
from gramless.columns.reading import shown
from gramless.columns.values import NUMBER, TEXT
from gramless.estimators.learned.typed_columns import TypedColumns
from gramless.estimators.preparation import TablePreparation
from gramless.estimators.sparse_preparation import SparsePreparation
from gramless.io.tables.identifiers import note_subjects, numbers_the_rows
from gramless.io.tables.options import MAX_COLUMNS, FileReading, Note, Options, TableError
from gramless.io.tables.reading import open_table
from gramless.io.tables.roles import Roles, read_groups, read_times, read_weights
from gramless.io.tables.source import Block, Expected, Source
from gramless.io.tables.target import read_target
from gramless.io.tables.totals import note_subtotal, without_totals
from gramless.learning.folds import NO_GROUPING, Grouping
from gramless.machine import require_memory, thread_count

_TYPED_CELL_BYTES = 16  # a float, and one copy of it
_NO_ROLES = Roles()
_BLOCKS_PER_CHECK = 8  # of the free memory, which takes a millisecond to find out


@dataclass(frozen=True)
class Training:
    """A training file's typed features and its target."""

    features: Any  # a data frame, or with `indices` a sparse matrix
    y: Array
    target: str
    columns: list[str]  # all of the file's, but for row names
    regression: bool
    conventions: dict[str, Any] = field(default_factory=dict)  # settings of `TablePreparation` that follow the file
    indices: range | None = None  # of a wide LIBSVM file's features
    weights: Array | None = None  # all above 0
    grouping: Grouping = NO_GROUPING

    def part(self, rows: Array) -> "Training":
        """Return some of the rows."""
        features = self.features[rows] if self.indices else self.features.iloc[rows]
        weights = None if self.weights is None else self.weights[rows]
        return replace(self, features=features, y=self.y[rows], weights=weights, grouping=self.grouping[rows])

    def preparation(self, *, scale: bool) -> Any:
        """Return the unfitted first step of a pipeline with a plain kernel."""
        if self.indices:
            # More features than any table has are words or hashes. Scaling would let the rarest outweigh the rest.
            return SparsePreparation(scale and len(self.indices) <= MAX_COLUMNS, self.indices.start)
        return TablePreparation(scale, self.target, self.columns, **self.conventions)

    def typed_columns(self) -> TypedColumns:
        """Return the unfitted first step of a pipeline with a learned kernel."""
        return TypedColumns(False, self.target, self.columns, **self.conventions)


def read_training(
    path: Path,
    options: Options,
    target: str | None = None,
    *,
    regression: bool | None = None,
    categorical: Collection[str] = (),
    ignore: Collection[str] = (),
    numeric: Collection[str] = (),
    roles: Roles = _NO_ROLES,
    match_case: bool | None = None,
    all_rows: bool = False,
    may_stay_sparse: bool = False,
) -> Training:
    """Read a file. The columns in `categorical` and `numeric` are features of that kind, whatever they look like.

    `all_rows` keeps a last row of totals. With `may_stay_sparse`, the rows of a wide LIBSVM file do, unless one of its
    features is named.
    """
    mentioned = [name for name in (target, *categorical, *ignore, *numeric, *roles) if name and not name.isdecimal()]
    names_a_feature = any([*categorical, *ignore, *numeric, *roles, options.missing]) or target not in (None, "label")
    expected = Expected(mentioned, may_stay_sparse=may_stay_sparse and not names_a_feature)
    with open_table(path, options, expected) as source:
        roles = roles.found_in(source)
        target = source.find([target])[0] if target else source.target or _last_column(source, roles)
        roles.refuse_target(target)
        wanted = _wanted_kinds(source, categorical, numeric)
        ignored = [*source.find(ignore), *roles.not_features]
        columns = _data_columns(source, {target, *wanted, *filter(None, roles)}, ignored, options.note)
        names = [name for name in columns if name != target and name not in ignored]
        read = list(dict.fromkeys([*names, *filter(None, roles), target]))
        table = _whole(source, read)
        if not all_rows and not source.sparse:
            table = without_totals(table, options.decimal or source.decimal or ".", options.note)
        cells_by_name = dict(zip(read, table.columns, strict=True))

        def column(name: str, rows: Array) -> tuple[Cells, FileReading]:
            cells, lines = cells_by_name[name], table.lines
            if len(rows) < len(lines):
                cells, lines = cells.take(rows), lines[rows]
            return cells, replace(source.reading(name, options, match_case), lines=lines)

        y, present, regression = read_target(*column(target, np.arange(len(table.lines))), regression)
        if source.indices:
            return Training(table.sparse_rows[present], y, target, columns, regression, indices=source.indices)
        rows, weights = np.flatnonzero(present), None
        if roles.weight:
            weights = read_weights(*column(roles.weight, rows))
            rows, y, weights = (values[weights > 0] for values in (rows, y, weights))
        groups = read_groups(*column(roles.group, rows)) if roles.group else None
        times = read_times(*column(roles.time, rows)) if roles.time else None
        typed = _typed([column(name, rows) for name in names], wanted, options.note)
        guessed = [name for name in typed if typed[name].type.kind == NUMBER and name not in {*wanted, roles.time}]
        for name in [] if source.sparse else guessed:  # a table's last feature stays
            if len(typed) > 1 and numbers_the_rows(name, typed[name].values, rows, regression, options.note):
                options.note(f"The column {shown(name)} is left out: it numbers the rows. --numeric keeps it.")
                del typed[name]
        if not typed:
            advice = "All others are left out." if source.names[1:] else "If it should, pass --delimiter."
            raise TableError(f"it has no column beside the target. {advice}")

    missing = None if options.missing is None else list(options.missing)
    conventions = {"missing": missing, "match_case": match_case, "types": {name: typed[name].type for name in typed}}
    frame = pd.DataFrame({name: typed[name].values for name in typed}, copy=False)
    if groups is None:
        note_subjects(frame, options.note)
    return Training(
        frame, y, target, columns, regression, conventions, weights=weights, grouping=Grouping(groups, times)
    )


def _last_column(source: Source, roles: Roles) -> str:
    names = source.data_names or source.names
    return next((name for name in reversed(names) if name not in roles), names[-1])


def _wanted_kinds(source: Source, categorical: Collection[str], numeric: Collection[str]) -> dict[str, str]:
    as_text, as_numbers = source.find(categorical), source.find(numeric)
    if both := set(as_text).intersection(as_numbers):
        raise TableError(f"the column {min(both)!r} is named with both --categorical and --numeric.")
    return dict.fromkeys(as_text, TEXT) | dict.fromkeys(as_numbers, NUMBER)


def _data_columns(source: Source, named: set[str], ignored: list[str], note: Note) -> list[str]:
    """Return the columns but for those that the format sets aside, unless the user has named them."""
    asides = [name for name in source.asides if name not in named]
    if len(asides) == len(source.names) - 1:  # as the index of a series, they are all there is to learn from
        return source.names
    for name in (name for name in asides if name not in ignored):
        note(f"The column {shown(name)} is left out: {source.asides[name]}. --numeric or --categorical keeps it.")
    return [name for name in source.names if name not in asides]


def _whole(source: Source, names: list[str]) -> Block:
    """Return all rows of these columns."""
    place_of = {name: place for place, name in enumerate(source.names)}
    blocks, size = [], 0
    for block in source.blocks:
        columns = [block.columns[place_of[name]] for name in names]
        blocks.append(block._replace(columns=[getattr(cells, "chunks", [cells]) for cells in columns]))
        size += _TYPED_CELL_BYTES * len(block.lines) * len(names)
        if len(blocks) % _BLOCKS_PER_CHECK == 1:
            require_memory(size, f"The table up to line {block.lines[-1]:,}", "Use fewer rows.")
    if not blocks:
        raise TableError("it has no rows of data.")
    parts, lines, sparse_rows = zip(*blocks, strict=True)
    columns = [pa.chunked_array(itertools.chain(*chunks)) for chunks in zip(*parts, strict=True)]
    return Block(columns, np.concatenate(lines), sparse.vstack(sparse_rows, format="csr") if source.indices else None)


def _typed(columns: list[tuple[Cells, FileReading]], wanted: dict[str, str], note: Note) -> dict[str, Typed]:
    """Type the columns side by side, since Arrow releases Python's lock, and pass on their notes in order."""

    def type_one(column: tuple[Cells, FileReading]) -> tuple[Typed, list[str]]:
        cells, reading = column
        notes: list[str] = []
        reading.tell = notes.append
        found = type_column(cells, reading, wanted.get(reading.name))
        if found.type.kind == TEXT and reading.name not in wanted:
            note_subtotal(cells, reading)
        return found, notes

    typed = {}
    with ThreadPoolExecutor(thread_count()) as pool:
        for (_, reading), (found, notes) in zip(columns, pool.map(type_one, columns), strict=True):
            for message in notes:
                note(message)
            if not found.is_identifier:
                typed[reading.name] = found
    return typed
