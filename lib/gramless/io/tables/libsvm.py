"""LIBSVM text. A feature's name is its index, so files stay aligned whichever features they happen to mention."""

import re
from collections.abc import Collection, Iterable, Iterator
from io import BytesIO
from typing import Any, NamedTuple

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.io.tables.options import Note, TableError, only_once, require_width
from gramless.io.tables.source import NUMBER_BLOCK_CELLS, Block, Source
from gramless.io.tables.text import PASSAGE_CHARACTERS, Line

_NUMBER = r"[-+]?[\d.]+([eE][-+]?\d+)?"
_QUERY = r"(qid:\d+\s+)?"
_FEATURE = rf"(0|[1-9]\d*):{_NUMBER}"
_WITH_NUMBER = re.compile(rf"({_NUMBER}(,{_NUMBER})*\s+)?{_QUERY}{_FEATURE}(\s+\S+:\S*)*")
# Stricter, since a row of a table may hold a word and then a time of day.
_WITH_WORD = re.compile(rf"(?!\d{{1,4}}[-/.]\d\d?[-/.]\d)[^\s:,;|\"]+\s+{_QUERY}{_FEATURE}(\s+{_FEATURE})*")
_LABEL = re.compile(r"[^\s:]+(?=\s|$)")
_JUDGED_LINES = 50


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


def libsvm_source(lines: Iterable[Line], known: Collection[str], note: Note) -> Source:
    """With `known` names it streams, and keeps to those features. Without, it must first find the last one."""
    parts: Iterable[_Part] = _parts(lines)
    indices = [int(name) for name in known if name.isdecimal()]
    if not indices:
        parts = list(parts)
        first = min(int(part.X.indices.min(initial=1)) for part in parts)
        end = max(part.X.shape[1] for part in parts)
        indices = list(range(first, end))
    names = [*map(str, indices), "label"]
    return Source(names, _blocks(parts, indices, only_once(note)), target="label", sparse=True)


def _blocks(parts: Iterable[_Part], indices: list[int], note_unknown: Note) -> Iterator[Block]:
    for X, labels, lines in parts:
        unknown = np.setdiff1d(X.indices, indices)
        if 0 in unknown:
            raise TableError("it counts features from 0, and the training file counted from 1.")
        if unknown.size:
            note_unknown(f"Feature {unknown[0]} was not in the training file. Such features are ignored.")
        X.resize(len(lines), max(X.shape[1], max(indices) + 1))
        for rows in row_blocks(len(lines), len(indices), entries=NUMBER_BLOCK_CELLS):
            features = X[rows][:, indices].T.toarray(order="C")
            yield Block([*features, labels[rows]], lines[rows])


def _parts(lines: Iterable[Line]) -> Iterator[_Part]:
    batch: list[Line] = []
    characters = 0
    for number, text in lines:
        if text := _without_comment(text):
            batch.append(Line(number, text))
            characters += len(text)
        if characters > PASSAGE_CHARACTERS:
            yield _parse(batch)
            batch = []
            characters = 0
    if batch:
        yield _parse(batch)


def _parse(batch: list[Line]) -> _Part:
    labels = [_label(line) for line in batch]
    _refuse_stray_words(batch, labels)
    # scikit-learn reads only labels that are numbers, so each gives way to a 0.
    rows = [Line(line.number, f"0 {line.text[len(label) :]}") for line, label in zip(batch, labels, strict=True)]
    X = _features(rows)
    require_width(X.shape[1] - 1)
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
