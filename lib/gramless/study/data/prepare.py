"""Prepare one data set: `python -m gramless.study.data.prepare NAME ENTRY`.

It writes X.npy, y.npy and manifest.json. The arrays are neither split nor scaled: scaling depends on the
training rows, so each job does both. Text is read a block at a time, so memory does not grow with a file.
"""

import argparse
import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.io.archives import DAMAGE, steps_by_suffix, unpacked
from gramless.io.atomic import write_text
from gramless.io.formats import (
    frame_arrays,
    line_blocks,
    read_cifar,
    read_cifar_batch,
    read_delimited,
    read_frame,
    read_heights,
    read_idx,
    read_libsvm,
    read_npz,
)
from gramless.study.data.generators import GENERATORS
from gramless.study.data.manifest import FRAME, prepared_folder, sources_record
from gramless.study.data.own import read_own
from gramless.study.data.sources import RAW, doubt_mark
from gramless.study.errors import StudyError, plain_errors
from gramless.study.seeds import generator


def prepare(name: str, entry: dict[str, Any]) -> None:
    """Write the arrays and the manifest. The folder appears whole or not at all."""
    record = json.loads(sources_record(name).read_bytes())
    folder = prepared_folder(name)
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".partial-") as scratch:
        partial = Path(scratch, name)
        partial.mkdir()
        if "reason" not in record:
            try:
                _store(name, entry, [Path(file["path"]) for file in record["files"]], partial)
            except StudyError as error:
                if _discard_doubtful(name, record["files"]):
                    raise StudyError(f"{error} Its download may have broken off. Run again to repeat it.") from error
                raise
        write_text(partial / "manifest.json", json.dumps(record, indent=1))
        shutil.rmtree(folder, ignore_errors=True)
        partial.rename(folder)
    for file in record.get("files", []):
        if Path(file["path"]).is_relative_to(RAW):
            doubt_mark(Path(file["path"])).unlink(missing_ok=True)


def _discard_doubtful(name: str, files: list[dict[str, Any]]) -> bool:
    """Delete the downloads that neither their server nor a checksum vouched for. Returns whether there were any."""
    paths = (Path(file["path"]) for file in files if not file["verified"])
    doubtful = [path for path in paths if path.is_relative_to(RAW) and doubt_mark(path).exists()]
    for path in doubtful:
        path.unlink(missing_ok=True)
        doubt_mark(path).unlink()
    if doubtful:
        sources_record(name).unlink()
    return bool(doubtful)


def _store(name: str, entry: dict[str, Any], sources: list[Path], folder: Path) -> None:
    """Write the arrays.

    X gets the narrowest type that loses nothing. That is known only at the end, so blocks wait in a spool.
    """
    labels, dtype = [], np.dtype(np.uint8)
    with tempfile.TemporaryFile(dir=folder) as spool:
        for X, y in _checked_blocks(name, entry, sources):
            X = _narrowed(X)
            dtype = np.promote_types(dtype, X.dtype)
            np.save(spool, X)
            labels.append(y)
        spool.seek(0)
        with (folder / "X.npy").open("wb") as stream:
            header = {"descr": dtype.str, "fortran_order": False, "shape": tuple(entry["shape"])}
            np.lib.format.write_array_header_1_0(stream, header)
            stream.writelines(np.load(spool).astype(dtype).tobytes() for _ in labels)
    np.save(folder / "y.npy", np.concatenate(labels))
    if entry.get("format", {}).get("kind") == "frame":  # for the methods that take categories as they are
        with unpacked(sources[0], steps_by_suffix(sources[0])) as stream:
            read_frame(stream, is_parquet=".parquet" in sources[0].suffixes).to_parquet(folder / FRAME)


def _narrowed(X: Array) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):
        copies = (X.astype(dtype) for dtype in (np.uint8, np.float32))
        return next((copy for copy in copies if np.array_equal(copy, X)), X.astype(np.float64))


def _checked_blocks(name: str, entry: dict[str, Any], sources: list[Path]) -> Iterator[tuple[Array, Array]]:
    paths, rows, width = ", ".join(str(source) for source in sources), 0, entry["shape"][1]
    parts = _parts(name, entry, sources)
    while width == entry["shape"][1]:
        try:
            X, y = next(parts)
        except StopIteration:
            break
        except DAMAGE as error:
            raise StudyError(f"the data set {name!r} cannot be read from {paths}: {error}.") from error
        if len(y) != len(X):
            raise StudyError(f"the data set {name!r} has {len(y):,} labels for {len(X):,} rows in {paths}.")
        if not np.isfinite(X).all() and entry["format"]["kind"] not in ("table", "frame"):
            raise StudyError(f"the data set {name!r} holds NaN or infinity in {paths}.")
        rows, width = rows + len(X), X.shape[1]
        yield from ((X[block], y[block]) for block in row_blocks(*X.shape))
    if [rows, width] != entry["shape"]:
        raise StudyError(f"the data set {name!r} has shape {[rows, width]} in {paths}, not {entry['shape']}.")


def _parts(name: str, entry: dict[str, Any], sources: list[Path]) -> Iterator[tuple[Array, Array]]:
    if "generator" in entry:
        yield GENERATORS[entry["generator"]](entry["shape"][0], generator("generate", name))
        return
    options = dict(entry["format"])
    kind = options.pop("kind")
    if kind == "table":
        yield read_own(Path(options["file"]), options)[:2]
        return
    with ExitStack() as stack:
        streams = [stack.enter_context(unpacked(source, steps_by_suffix(source))) for source in sources]
        if kind == "idx":
            yield from map(read_idx, streams[::2], streams[1::2])
            return
        for source, stream in zip(sources, streams, strict=True):
            if kind == "delimited":
                yield from (read_delimited(block, before=before, **options) for before, block in line_blocks(stream))
            elif kind == "libsvm":
                yield from (read_libsvm(block, features=entry["shape"][1]) for _, block in line_blocks(stream))
            elif kind == "frame":
                table = read_frame(stream, is_parquet=".parquet" in source.suffixes)
                yield from (frame_arrays(table.iloc[rows]) for rows in row_blocks(len(table), entry["shape"][1]))
            elif kind == "heights":
                yield read_heights(stream, **options)
            elif kind == "cifar" and ".bin" in source.suffixes:
                yield read_cifar_batch(stream.read())
            else:
                yield from (read_npz if kind == "npz" else read_cifar)(stream)


def main() -> None:
    """Prepare the data set that the command line names."""
    parser = argparse.ArgumentParser(description="Prepare one data set.")
    parser.add_argument("name")
    parser.add_argument("entry", type=json.loads, help="its entry in the registry, as JSON")
    with plain_errors():
        prepare(**vars(parser.parse_args()))


if __name__ == "__main__":
    main()
