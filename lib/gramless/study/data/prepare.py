"""Prepare one data set: `python -m gramless.study.data.prepare NAME ENTRY [options]`.

It writes X.npy, y.npy and manifest.json. The arrays are neither split nor scaled: scaling depends on the
training rows, so each job does both.
"""

import argparse
import json
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.io.archives import DAMAGE, steps_by_suffix, unpacked
from gramless.io.atomic import write_text
from gramless.io.formats import read_delimited, read_heights, read_idx, read_libsvm
from gramless.study.data.fetch import Source, Unreachable, fetch
from gramless.study.data.generators import GENERATORS
from gramless.study.data.manifest import FORMAT, prepared_folder
from gramless.study.data.sources import RAW
from gramless.study.errors import StudyError, plain_errors
from gramless.study.seeds import generator


def prepare(name: str, entry: dict[str, Any], mirror: Path | None, publishers: bool, attempt: str = "") -> None:
    folder, files = prepared_folder(name), entry.get("files", [])
    manifest: dict[str, Any] = {"format": FORMAT, "attempt": attempt}
    sources: list[Source] = []
    try:
        sources.extend(fetch(file, mirror, publishers) for file in files)
    except Unreachable as failure:
        fetched = [file["path"] for file in files if (RAW / file["path"]).is_file() and file["path"] not in attempt]
        write_text(folder / "manifest.json", json.dumps(manifest | {"reason": str(failure), "fetched": fetched}))
        return

    X, y = _arrays(name, entry, sources)
    folder.mkdir(parents=True, exist_ok=True)
    with np.errstate(over="ignore"):
        narrow = X.astype(np.float32)
    np.save(folder / "X.npy", narrow if np.array_equal(narrow, X) else X)
    np.save(folder / "y.npy", y)
    manifest["files"] = [
        {"path": file["path"], "origin": source.origin, "sha256": source.sha256, "verified": source.verified}
        for file, source in zip(files, sources, strict=True)
    ]
    write_text(folder / "manifest.json", json.dumps(manifest, indent=1))


def _arrays(name: str, entry: dict[str, Any], sources: list[Source]) -> tuple[Array, Array]:
    if "generator" in entry:
        return GENERATORS[entry["generator"]](entry["shape"][0], generator("generate", name))
    paths = ", ".join(str(source.path) for source in sources)
    try:
        X, y = (np.concatenate(parts) for parts in zip(*_parts(entry, sources), strict=True))
    except DAMAGE as error:
        raise StudyError(f"the data set {name!r} cannot be read from {paths}: {error}.") from error
    if list(X.shape) != entry["shape"] or len(y) != len(X):
        raise StudyError(f"the data set {name!r} has shape {list(X.shape)} in {paths}, not {entry['shape']}.")
    if not np.isfinite(X).all():
        raise StudyError(f"the data set {name!r} holds NaN or infinity in {paths}.")
    return X, y


def _parts(entry: dict[str, Any], sources: list[Source]) -> Iterator[tuple[Array, Array]]:
    options = dict(entry["format"])
    kind = options.pop("kind")
    with ExitStack() as stack:
        streams = [stack.enter_context(unpacked(source.path, steps_by_suffix(source.path))) for source in sources]
        if kind == "idx":
            yield from map(read_idx, streams[::2], streams[1::2])
        elif kind == "libsvm":
            yield from (read_libsvm(stream, features=entry["shape"][1]) for stream in streams)
        else:
            read = read_heights if kind == "heights" else read_delimited
            yield from (read(stream, **options) for stream in streams)


def main() -> None:
    parser = argparse.ArgumentParser(description="Prepare one data set.")
    parser.add_argument("name")
    parser.add_argument("entry", type=json.loads, help="its entry in the registry, as JSON")
    parser.add_argument("--attempt", default="", help="recorded in the manifest")
    parser.add_argument("--mirror", type=Path, nargs="?")
    parser.add_argument("--publishers", type=lambda word: word == "True", default=False, help="True or False")
    with plain_errors():
        prepare(**vars(parser.parse_args()))


if __name__ == "__main__":
    main()
