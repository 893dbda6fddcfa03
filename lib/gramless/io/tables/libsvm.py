"""LIBSVM text. A feature's name is its index, so files stay aligned whichever features they happen to mention."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from io import BytesIO
from typing import Any

import numpy as np

from gramless.arrays import row_blocks
from gramless.io.tables.options import TableError, require_width
from gramless.io.tables.source import BLOCK_CELLS, Block, Source

_NUMBER = r"[-+]?[\d.]+([eE][-+]?\d+)?"
_LINE = re.compile(
    rf"\s*({_NUMBER}(,{_NUMBER})*\s+)?(qid:\d+\s+)?(0|[1-9]\d*):{_NUMBER}(\s+\S+:\S*)*\s*(#.*)?", re.DOTALL
)
_UNLABELLED = re.compile(r"^(?=[ \t]*\d+:)", re.MULTILINE)


def is_libsvm(head: list[str]) -> bool:
    rows = [line for line in head[:50] if ":" in line.partition("#")[0]]
    return bool(rows) and 2 * sum(bool(_LINE.fullmatch(line)) for line in rows) > len(rows)


def libsvm_source(lines: Iterable[str], known: Collection[str], note: Callable[[str], None]) -> Source:
    """With `known` names it streams, and keeps to those features. Without, it must first find the last one."""
    parts: Iterable[tuple[Any, Any, list[int]]] = _parts(lines)
    indices = [int(name) for name in known if name.isdecimal()]
    if not indices:
        parts = list(parts)
        first = min(int(X.indices.min(initial=1)) for X, _, _ in parts)
        indices = list(range(first, max(X.shape[1] for X, _, _ in parts)))

    def blocks() -> Iterator[Block]:
        told = False
        for X, y, numbers in parts:
            if not told and (unknown := np.setdiff1d(X.indices, indices)).size:
                if unknown[0] == 0:
                    raise TableError("it counts features from 0, and the training file counted from 1.")
                note(f"Feature {unknown[0]} was not in the training file. Such features are ignored.")
                told = True
            X.resize(X.shape[0], max(X.shape[1], indices[-1] + 1))
            for rows in row_blocks(X.shape[0], len(indices), entries=16 * BLOCK_CELLS):
                yield Block([*X[rows][:, indices].T.toarray(order="C"), y[rows]], np.array(numbers[rows]))

    return Source([*map(str, indices), "label"], blocks(), target="label")


def _parts(lines: Iterable[str]) -> Iterator[tuple[Any, Any, list[int]]]:
    batch: dict[int, str] = {}
    size = 0
    for number, line in enumerate(lines, 1):
        if text := line.partition("#")[0].strip():
            batch[number], size = text, size + len(text)
        if size > 16 * BLOCK_CELLS:
            yield _parse(batch)
            batch, size = {}, 0
    if batch:
        yield _parse(batch)


def _parse(batch: dict[int, str]) -> tuple[Any, Any, list[int]]:
    from sklearn.datasets import load_svmlight_file  # slow to import

    try:
        text = _UNLABELLED.sub("nan ", "\n".join(batch.values()))
        X, y = load_svmlight_file(BytesIO(text.encode()), zero_based=True)
    except (ValueError, OverflowError) as error:
        entries = list(batch.items())
        if len(entries) == 1:
            raise TableError(
                f"line {entries[0][0]} is not 'label index:value ...' with rising indices ({error})."
            ) from error
        for half in (entries[: len(entries) // 2], entries[len(entries) // 2 :]):  # find the line
            _parse(dict(half))
        raise
    require_width(X.shape[1] - 1)
    return X, y, list(batch)
