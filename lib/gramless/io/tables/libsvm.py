"""LIBSVM text. A feature's name is its index, so files stay aligned whichever features they happen to mention."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from io import BytesIO
from typing import Any

import numpy as np
import pyarrow as pa

from gramless.arrays import row_blocks
from gramless.columns.reading import shown
from gramless.io.tables.options import MAX_COLUMNS, Note, TableError, only_once, require_width
from gramless.io.tables.source import ARRAY_BLOCK_CELLS, Block, Expected, Source
from gramless.io.tables.text import PASSAGE_BYTES, Line
from gramless.sparse import THIN_SHARE

_MAX_SPARSE_COLUMNS = 1 << 25
_NUMBER = r"[-+]?[\d.]++([eE][-+]?\d+)?"
_QUERY = r"(qid:\d+\s+)?"
_NO_TIMES = r"(?!0\d:[0-5]\d(\s+\d\d:[0-5]\d)*$)"  # 01:0.5 is a feature, and 01:30 alone a time of day
_FEATURE = rf"\d++:{_NUMBER}"
_WITH_NUMBER = re.compile(rf"({_NUMBER}(,{_NUMBER})*\s+)?{_QUERY}{_NO_TIMES}{_FEATURE}(\s+[^\s:]+:\S*+)*")
# Stricter, since a row of a table may hold a word and then a time of day.
_WORD = r"(?!\d{1,4}[-/.]\d\d?[-/.]\d)[^\s:,;|\"]+"
_WITH_WORD = re.compile(rf"{_WORD}\s+{_QUERY}{_NO_TIMES}{_FEATURE}(\s+{_FEATURE})*")
_LABEL = re.compile(r"[^\s:]+(?=\s|$)")
_JUDGED_LINES = 50
_MAX_REASON = 100  # characters of a message from scikit-learn, which quotes the line
_WIDE = 1000  # features. A narrower file is a table like any other, however many zeros it has.


def is_libsvm(head: Iterator[Line]) -> bool:
    """Tell whether most of the first lines look like LIBSVM text."""
    lines = [_without_comment(line.text) for line in itertools.islice(head, _JUDGED_LINES)]
    rows = [text for text in lines if ":" in text]
    if 2 * sum(bool(_WITH_NUMBER.fullmatch(text)) for text in rows) > len(rows):
        return True
    has_header = any(len(text.split()) > 1 and ":" not in text for text in lines)
    return bool(rows) and not has_header and 2 * sum(bool(_WITH_WORD.fullmatch(text)) for text in rows) > len(rows)


def libsvm_source(lines: Iterable[Line], expected: Expected, note: Note) -> Source:
    """Open LIBSVM text. It streams if it knows which features to expect, and must else find the last one first."""
    is_sparse = bool(expected.indices)
    parts: Iterable[Block] = _parts(
        lines, _MAX_SPARSE_COLUMNS if is_sparse or expected.may_stay_sparse else MAX_COLUMNS
    )
    indices: Any = expected.indices or [int(name) for name in expected.names if name.isdecimal()]
    if not indices:
        parts = list(parts)
        matrices = [part.sparse_rows for part in parts]
        indices = range(min(int(X.indices.min(initial=1)) for X in matrices), max(X.shape[1] for X in matrices))
        is_thin = sum(X.nnz for X in matrices) < THIN_SHARE * len(indices) * sum(X.shape[0] for X in matrices)
        is_sparse = expected.may_stay_sparse and (len(indices) > MAX_COLUMNS or (len(indices) > _WIDE and is_thin))
    blocks = _kept_features(parts, indices, only_once(note), is_sparse=is_sparse)
    if is_sparse:
        return Source(["label"], blocks, decimal=".", target="label", sparse=True, indices=indices)
    require_width(len(indices))
    return Source([*map(str, indices), "label"], blocks, decimal=".", target="label", sparse=True)


def _kept_features(parts: Iterable[Block], indices: Sequence[int], note: Note, *, is_sparse: bool) -> Iterator[Block]:
    kept = np.asarray(indices)
    for (labels,), lines, X in parts:
        unknown = X.indices[~np.isin(X.indices, kept)]
        if 0 in unknown and not is_sparse:  # among very many, training may have counted from 0 and never have met it
            raise TableError("it counts features from 0, and the training file counted from 1.")
        if unknown.size:
            doubt = " Do both files count alike?" * (0 in unknown)
            note(f"Feature {unknown.min()} was not in the training file. Such features are ignored.{doubt}")
        X.resize(len(lines), max(X.shape[1], kept.max() + 1))
        X = X[:, kept]
        if not is_sparse:
            for rows in row_blocks(len(lines), len(kept), ARRAY_BLOCK_CELLS):
                yield Block([*map(pa.array, X[rows].T.toarray(order="C")), labels[rows]], lines[rows])
        elif np.isfinite(X.data).all():
            yield Block([labels], lines, X)
        else:
            line = lines[np.searchsorted(X.indptr, np.isfinite(X.data).argmin(), side="right") - 1]
            raise TableError(f"line {line} holds NaN or infinity, and sparse rows can have no missing values.")


def _parts(lines: Iterable[Line], max_columns: int) -> Iterator[Block]:
    batch: list[Line] = []
    characters = 0
    for number, text in lines:
        if text := _without_comment(text):
            batch.append(Line(number, text))
            characters += len(text)
        if characters > PASSAGE_BYTES:
            yield _parse(batch, max_columns)
            batch, characters = [], 0
    if batch:
        yield _parse(batch, max_columns)


def _parse(batch: list[Line], max_columns: int) -> Block:
    labels = [_label(line) for line in batch]
    _refuse_stray_words(batch, labels)
    # scikit-learn reads only labels that are numbers, so each gives way to a 0.
    X = _features(
        [Line(line.number, f"0 {line.text[len(label) :]}") for line, label in zip(batch, labels, strict=True)]
    )
    require_width(X.shape[1] - 1, max_columns)
    return Block([pa.array(labels)], np.array([line.number for line in batch]), X)


def _label(line: Line) -> str:
    """Return a line's label, which is empty for a row without one."""
    label = _LABEL.match(line.text)
    if label and "," in label[0]:
        raise TableError(f"line {line.number} has several labels, {shown(label[0])}, and a row may have one.")
    return label[0] if label else ""


def _refuse_stray_words(batch: list[Line], labels: list[str]) -> None:
    """Refuse a word alone in its line, unless it labels other rows too. It is then a row of zeros."""
    with_features = {label for line, label in zip(batch, labels, strict=True) if line.text != label}
    for line, label in zip(batch, labels, strict=True):
        if label not in with_features and not re.fullmatch(_NUMBER, label):
            raise TableError(f"line {line.number} is not 'label index:value ...': it holds only {shown(label)}.")


def _features(rows: list[Line]) -> Any:
    from sklearn.datasets import load_svmlight_file  # slow to import

    text = "\n".join(row.text for row in rows)
    try:
        X, _ = load_svmlight_file(BytesIO(text.encode()), zero_based=True)
    except (ValueError, OverflowError) as error:
        if len(rows) == 1:
            line = rows[0].number
            raise TableError(
                f"line {line} is not 'label index:value ...' with rising indices ({str(error)[:_MAX_REASON]})."
            ) from error
        middle = len(rows) // 2  # find the line by halves
        _features(rows[:middle])
        _features(rows[middle:])
        raise
    return X


def _without_comment(line: str) -> str:
    return line.partition("#")[0].strip()
