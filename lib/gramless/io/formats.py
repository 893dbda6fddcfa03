"""Readers for the formats in which data sets are published. Each returns the features and the labels."""

import math
import struct
import tarfile
from collections.abc import Iterator, Sequence
from io import BytesIO
from typing import IO

import numpy as np
import pandas as pd
from PIL import Image

from gramless.arrays import Array


def line_blocks(stream: IO[bytes], size: int = 1 << 24) -> Iterator[tuple[int, IO[bytes]]]:
    """Yield whole lines, about `size` bytes at a time, each block with the number of lines before it."""
    before = 0
    while block := stream.read(size) + stream.readline():
        if block.strip():
            yield before, BytesIO(block)
        before += block.count(b"\n")


def read_delimited(
    stream: IO[bytes],
    *,
    label: str,
    separator: str = ",",
    comment: str | None = None,
    header: bool = False,
    categories: Sequence[str] = (),
    before: int = 0,
) -> tuple[Array, Array]:
    """Read a text table whose "first" or "last" column is the label.

    A column of text becomes one indicator column for each of `categories`, in its place. For a block of a
    larger file, `before` is the number of lines before it.
    """
    table = pd.read_csv(
        stream,
        sep=r"\s+" if separator == "whitespace" else separator,
        header=0 if header and not before else None,
        comment=comment,
        skipinitialspace=True,
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
    )
    if table.isna().any(axis=None):
        row, column = np.argwhere(table.isna().to_numpy())[0]
        raise ValueError(f"row {before + row + 1} has no value in column {column + 1}")
    labels = table.pop(table.columns[0 if label == "first" else -1])
    X = np.hstack([_numbers(column, categories, before) for _, column in table.items()])
    return X, labels.to_numpy(float if pd.api.types.is_numeric_dtype(labels) else str)


def _numbers(column: pd.Series, categories: Sequence[str], before: int) -> Array:
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(float)[:, None]
    indicators = column.to_numpy(str)[:, None] == np.array(categories, str)
    if not indicators.any(axis=1).all():
        wrong = ~indicators.any(axis=1)
        words = wrong & pd.to_numeric(column, errors="coerce").isna().to_numpy()
        row = int(np.argmax(words if words.any() else wrong))
        raise ValueError(f"row {before + row + 1} holds {column.iloc[row]!r}, which is neither a number nor a category")
    return indicators.astype(float)


def read_frame(stream: IO[bytes], *, is_parquet: bool = False) -> pd.DataFrame:
    """Read Parquet, or CSV with a header and empty fields for missing values. A column of text becomes a category."""
    if is_parquet:
        table = pd.read_parquet(stream)
    else:
        table = pd.read_csv(stream, keep_default_na=False, na_values=[""], low_memory=False)
    if table.iloc[:, -1].isna().any():
        raise ValueError(f"row {table.iloc[:, -1].isna().argmax() + 1} has no target")
    return table.astype(dict.fromkeys(table.select_dtypes(exclude="number").columns, "category"))


def frame_arrays(table: pd.DataFrame) -> tuple[Array, Array]:
    """Split a frame into features and its last column. A category becomes indicators, and NaN stays."""
    labels = table.iloc[:, -1]
    X = pd.get_dummies(table.iloc[:, :-1]).to_numpy(float)
    return X, labels.to_numpy(float if pd.api.types.is_numeric_dtype(labels) else str)


def read_libsvm(stream: IO[bytes], *, features: int) -> tuple[Array, Array]:
    """Read LIBSVM text. The width is given, since a file need not mention its first or last feature."""
    from sklearn.datasets import load_svmlight_file  # slow to import, and few sets need it

    X, y = load_svmlight_file(stream, n_features=features, zero_based=False)
    return X.toarray(), y


def read_idx(images: IO[bytes], labels: IO[bytes]) -> tuple[Array, Array]:
    """Read a pair of IDX files of unsigned bytes, as MNIST comes."""
    pixels = _idx_array(images)
    return pixels.reshape(len(pixels), -1), _idx_array(labels).astype(float)


def read_heights(
    stream: IO[bytes], *, array: str | None = None, stride: int = 1, size: int | None = None
) -> tuple[Array, Array]:
    """Read an elevation map as each cell's row, column and height, from a greyscale image or an npz file's `array`.

    Every `stride`-th cell is kept, and of those at most `size` along each side.
    """
    content = BytesIO(stream.read())
    heights = np.load(content)[array] if array else np.asarray(Image.open(content))
    if heights.ndim != 2:
        raise ValueError(f"a map needs one height for each cell, and this has shape {heights.shape}")
    heights = heights[::stride, ::stride][:size, :size]
    return np.indices(heights.shape, float).reshape(2, -1).T, heights.ravel().astype(float)


def read_npz(stream: IO[bytes]) -> Iterator[tuple[Array, Array]]:
    """Read the arrays X_train and y_train of a NumPy archive, then X_test and y_test."""
    with np.load(stream) as archive:
        for part in ("train", "test"):
            X = archive[f"X_{part}"]
            yield X.reshape(len(X), -1), archive[f"y_{part}"].ravel().astype(float)


def read_cifar(stream: IO[bytes]) -> Iterator[tuple[Array, Array]]:
    """Read the batches in a tar archive of CIFAR-10's binary edition. By name, the training batches come first."""
    try:
        with tarfile.open(fileobj=stream, mode="r|") as archive:
            files = ((member.name, archive.extractfile(member)) for member in archive if member.name.endswith(".bin"))
            batches = {name: file.read() for name, file in files if file}
    except tarfile.TarError as error:
        raise ValueError(f"it is not a whole tar archive ({error})") from error
    for name in sorted(batches):
        yield read_cifar_batch(batches[name])


def read_cifar_batch(content: bytes) -> tuple[Array, Array]:
    """Read one batch, whose records are a label and then the red, green and blue planes of an image."""
    records = np.frombuffer(content, np.uint8).reshape(-1, 1 + 3 * 32 * 32)
    return records[:, 1:], records[:, 0].astype(float)


def _idx_array(stream: IO[bytes]) -> Array:
    magic = stream.read(4)
    if len(magic) < 4 or magic[:3] != b"\x00\x00\x08":
        raise ValueError("it is not an IDX file of unsigned bytes")
    shape = struct.unpack(f">{magic[3]}I", stream.read(4 * magic[3]))
    values = np.frombuffer(stream.read(), np.uint8)
    if len(values) != math.prod(shape):
        raise ValueError(f"it holds {len(values):,} values where its header promises {math.prod(shape):,}")
    return values.reshape(shape)
