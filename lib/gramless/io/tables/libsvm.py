"""LIBSVM text. A feature's name is its index, so files stay aligned whichever features they happen to mention."""

import re
from collections.abc import Iterable, Iterator, Sequence
from io import BytesIO
from typing import Any, NamedTuple

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.io.tables.options import MOST_COLUMNS, MOST_SPARSE_COLUMNS, Note, TableError, only_once, require_width
from gramless.io.tables.source import NUMBER_BLOCK_CELLS, Block, Expected, Source
from gramless.io.tables.text import PASSAGE_CHARACTERS, Line
from gramless.sparse import THIN_SHARE

_NUMBER = r"[-+]?[\d.]+([eE][-+]?\d+)?"
_QUERY = r"(qid:\d+\s+)?"
_FEATURE = rf"(0|[1-9]\d*):{_NUMBER}"
_WITH_NUMBER = re.compile(rf"({_NUMBER}(,{_NUMBER})*\s+)?{_QUERY}{_FEATURE}(\s+\S+:\S*)*")
# Stricter, since a row of a table may hold a word and then a time of day.
_WITH_WORD = re.compile(rf"(?!\d{{1,4}}[-/.]\d\d?[-/.]\d)[^\s:,;|\"]+\s+{_QUERY}{_FEATURE}(\s+{_FEATURE})*")
_LABEL = re.compile(r"[^\s:]+(?=\s|$)")
_JUDGED_LINES = 50
_WIDE = 1000  # features. A narrower file is a table like any other, however many zeros it has.
_UNKNOWN = "Feature {} was not in the training file. Such features are ignored."


class _Part(NamedTuple):
    X: Any  # sparse
    labels: Array
    lines: Array


def is_libsvm(head: list[str]) -> bool:
    lines = [_without_comment(line) for line in head[:_JUDGED_LINES]]
    rows = [text for text in lines if ":" in text]
    if 2 * sum(bool(_WITH_NUMBER.fullmatch(text)) for text in rows) > len(rows):
        return True
    has_header = any(len(text.split()) > 1 and ":" not in text for text in lines)
    return bool(rows) and not has_header and 2 * sum(bool(_WITH_WORD.fullmatch(text)) for text in rows) > len(rows)


def libsvm_source(lines: Iterable[Line], expected: Expected, note: Note) -> Source:
    """If it knows which features to expect, it streams and keeps to those. If not, it must first find the last one."""
    parts: Iterable[_Part] = _parts(
        lines, MOST_SPARSE_COLUMNS if expected.indices or expected.may_stay_sparse else MOST_COLUMNS
    )
    if expected.indices:
        return _sparse_source(parts, expected.indices, only_once(note))
    indices: Sequence[int] = [int(name) for name in expected.names if name.isdecimal()]
    if not indices:
        parts = list(parts)
        first = min(int(part.X.indices.min(initial=1)) for part in parts)
        indices = range(first, max(part.X.shape[1] for part in parts))
        if expected.may_stay_sparse and _is_wide_and_thin(parts, len(indices)):
            return _sparse_source(parts, indices, note)
        require_width(len(indices))
    names = [*map(str, indices), "label"]
    return Source(names, _blocks(parts, list(indices), only_once(note)), target="label", sparse=True)


def _is_wide_and_thin(parts: list[_Part], width: int) -> bool:
    cells = width * sum(len(part.lines) for part in parts)
    is_thin = sum(part.X.nnz for part in parts) < THIN_SHARE * cells
    return width > MOST_COLUMNS or (width > _WIDE and is_thin)


def _sparse_source(parts: Iterable[_Part], indices: range, note_unknown: Note) -> Source:
    def blocks() -> Iterator[Block]:
        for X, labels, lines in parts:
            if not np.isfinite(X.data).all():
                line = lines[np.searchsorted(X.indptr, np.isfinite(X.data).argmin(), side="right") - 1]
                raise TableError(f"line {line} holds NaN or infinity, and sparse rows can have no gaps.")
            unknown = X.indices[(X.indices < indices.start) | (X.indices >= indices.stop)]
            if 0 in unknown:  # among so many, training may have counted from 0 too, and never have met it
                note_unknown("Feature 0 was not in the training file, and is ignored. Do both files count alike?")
            elif unknown.size:
                note_unknown(_UNKNOWN.format(unknown[0]))
            X.resize(len(lines), indices.stop)
            yield Block([labels], lines, X[:, indices.start :])

    return Source(["label"], blocks(), target="label", sparse=True, indices=indices)


def _blocks(parts: Iterable[_Part], indices: list[int], note_unknown: Note) -> Iterator[Block]:
    for X, labels, lines in parts:
        unknown = np.setdiff1d(X.indices, indices)
        if 0 in unknown:
            raise TableError("it counts features from 0, and the training file counted from 1.")
        if unknown.size:
            note_unknown(_UNKNOWN.format(unknown[0]))
        X.resize(len(lines), max(X.shape[1], max(indices) + 1))
        for rows in row_blocks(len(lines), len(indices), entries=NUMBER_BLOCK_CELLS):
            features = X[rows][:, indices].T.toarray(order="C")
            yield Block([*features, labels[rows]], lines[rows])


def _parts(lines: Iterable[Line], most_columns: int) -> Iterator[_Part]:
    batch: list[Line] = []
    characters = 0
    for number, text in lines:
        if text := _without_comment(text):
            batch.append(Line(number, text))
            characters += len(text)
        if characters > PASSAGE_CHARACTERS:
            yield _parse(batch, most_columns)
            batch = []
            characters = 0
    if batch:
        yield _parse(batch, most_columns)


def _parse(batch: list[Line], most_columns: int) -> _Part:
    labels = [_label(line) for line in batch]
    _refuse_stray_words(batch, labels)
    # scikit-learn reads only labels that are numbers, so each gives way to a 0.
    rows = [Line(line.number, f"0 {line.text[len(label) :]}") for line, label in zip(batch, labels, strict=True)]
    X = _features(rows)
    require_width(X.shape[1] - 1, most_columns)
    return _Part(X, np.array(labels, object), np.array([line.number for line in batch]))


def _label(line: Line) -> str:
    """Empty for a row without one."""
    label = _LABEL.match(line.text)
    if label and "," in label[0]:
        raise TableError(f"line {line.number} has several labels, {label[0]!r}, and a row may have one.")
    return label[0] if label else ""


def _refuse_stray_words(batch: list[Line], labels: list[str]) -> None:
    """A word alone in its line is a row of zeros only if it labels other rows too."""
    with_features = {label for line, label in zip(batch, labels, strict=True) if line.text != label}
    for line, label in zip(batch, labels, strict=True):
        if label not in with_features and not re.fullmatch(_NUMBER, label):
            raise TableError(f"line {line.number} is not 'label index:value ...': it holds only {label!r}.")


def _features(rows: list[Line]) -> Any:
    from sklearn.datasets import load_svmlight_file  # slow to import

    text = "\n".join(row.text for row in rows)
    try:
        X, _ = load_svmlight_file(BytesIO(text.encode()), zero_based=True)
    except (ValueError, OverflowError) as error:
        if len(rows) == 1:
            line = rows[0].number
            raise TableError(f"line {line} is not 'label index:value ...' with rising indices ({error}).") from error
        middle = len(rows) // 2  # find the line by halves
        _features(rows[:middle])
        _features(rows[middle:])
        raise
    return X


def _without_comment(line: str) -> str:
    return line.partition("#")[0].strip()
