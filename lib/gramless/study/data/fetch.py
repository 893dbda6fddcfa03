"""Get a data set's files and check them: `python -m gramless.study.data.fetch NAME FILES [options]`.

This is the only step that uses the network, so on a cluster it runs on the login node.
"""

import argparse
import fcntl
import hashlib
import json
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from gramless.io.archives import DAMAGE, unpacked
from gramless.io.atomic import atomic_path, write_text
from gramless.study.data.download import download
from gramless.study.data.manifest import FORMAT, sources_record
from gramless.study.data.retry import Unreachable
from gramless.study.data.sources import RAW, by_hand, doubt_mark, files_to_use, local_copy, passing_failure
from gramless.study.data.wheels import fetch_wheel
from gramless.study.errors import StudyError, plain_errors


@dataclass(frozen=True)
class Source:
    path: Path
    origin: str
    sha256: str
    verified: bool  # whether that is the registry's hash


def fetch(file: dict[str, Any], mirror: Path | None, publishers: bool) -> Source:
    """A source that cannot be reached gives way to the next. One that gives wrong bytes stops the run."""
    if path := local_copy(file, mirror):
        in_mirror = mirror is not None and path.is_relative_to(mirror)
        strict = in_mirror or file.get("publisher", {}).get("verified", True)
        steps = [] if path.name == Path(file["path"]).name else ["xz"]
        sha256 = _checked_hash(path, steps, file["sha256"] if strict else None, str(path))
        return Source(path, "mirror" if in_mirror else RAW.as_posix(), sha256, sha256 == file["sha256"])

    failures = []
    for kind, get in (("publisher", _from_publisher), ("wheel", _from_wheel)):
        if kind in file and (publishers or kind == "wheel"):
            try:
                return get(file)
            except Unreachable as failure:
                failures.append(failure)
    tried = "; ".join(map(str, failures)) or "no source is open"
    passing = any(failure.passing for failure in failures)
    raise Unreachable(f"{file['path']} could not be had ({tried}). {by_hand(file)}", passing=passing)


def _from_publisher(file: dict[str, Any]) -> Source:
    source, target = file["publisher"], RAW / file["path"]
    archive = target.with_name(f".download-{target.name}")
    steps = source.get("unpack", [])
    if not archive.is_file():
        is_gzip = steps[:1] == ["gz"] or (not steps and target.suffix in (".gz", ".tgz"))
        doubt_mark(target).unlink(missing_ok=True)
        if not download(source["url"], archive, is_gzip=is_gzip):
            doubt_mark(target).touch()
    try:
        found = _keep(file, archive, source, source["url"], strict=source.get("verified", True))
    except StudyError:
        archive.unlink()
        doubt_mark(target).unlink(missing_ok=True)
        raise
    archive.unlink(missing_ok=True)
    return found


def _from_wheel(file: dict[str, Any]) -> Source:
    package = file["wheel"]["package"]
    with _alone(package):
        wheel = fetch_wheel(package)
    return _keep(file, wheel, file["wheel"], f"the wheel {package}", strict=True)


def _keep(file: dict[str, Any], archive: Path, source: dict[str, Any], origin: str, *, strict: bool) -> Source:
    path, steps = RAW / file["path"], source.get("unpack", [])
    expected, name = file["sha256"] if strict else None, f"{file['path']} from {origin}"
    if "tidy" in source:
        with atomic_path(path) as partial:
            partial.write_bytes(_tidied(archive, steps, source["tidy"], name))
            sha256 = _checked_hash(partial, [], expected, name)
        return Source(path, origin, sha256, sha256 == file["sha256"])
    sha256 = _checked_hash(archive, steps, expected, name)
    if steps:
        with atomic_path(path) as partial, unpacked(archive, steps) as stream, partial.open("wb") as copy:
            shutil.copyfileobj(stream, copy)
    else:
        path.parent.mkdir(parents=True, exist_ok=True)
        archive.replace(path)
    return Source(path, origin, sha256, sha256 == file["sha256"])


def _tidied(archive: Path, steps: list[str], recipe: str, name: str) -> bytes:
    from gramless.study.data.tidy import RECIPES, tidied  # pandas is slow to import

    if recipe not in RECIPES:
        raise StudyError(f"{name} names the unknown recipe {recipe!r}. Choose from {', '.join(RECIPES)}.")
    try:
        with unpacked(archive, steps) as stream:
            return tidied(recipe, stream.read())
    except DAMAGE as error:
        raise StudyError(f"{name} does not have the layout that the recipe {recipe!r} expects ({error}).") from error


def _checked_hash(path: Path, steps: list[str], expected: str | None, name: str) -> str:
    remedy = "Replace the file, or correct its entry in the data registry."
    digest = hashlib.sha256()
    try:
        with unpacked(path, steps) as stream:
            while block := stream.read(1 << 20):
                digest.update(block)
    except DAMAGE as error:
        raise StudyError(f"{name} cannot be unpacked ({error}). {remedy}") from error
    if expected not in (None, digest.hexdigest()):
        raise StudyError(f"wrong checksum for {name}: its SHA-256 is {digest.hexdigest()}, not {expected}. {remedy}")
    return digest.hexdigest()


def fetch_all(name: str, files: list[dict[str, Any]], mirror: Path | None, publishers: bool, attempt: str = "") -> None:
    """Record where each file lies, or why one could not be had."""
    record: dict[str, Any] = {"format": FORMAT, "attempt": attempt}
    files = files_to_use(files, mirror)
    try:
        sources = []
        for file in files:
            with _alone(file["path"]):
                sources.append(fetch(file, mirror, publishers))
        record["files"] = [
            asdict(source) | {"path": str(source.path), "name": file["path"]}
            for file, source in zip(files, sources, strict=True)
        ]
    except Unreachable as failure:
        fetched = [file["path"] for file in files if (RAW / file["path"]).is_file() and file["path"] not in attempt]
        record |= {"reason": str(failure), "fetched": fetched}
        if failure.passing:
            record["attempt"] = passing_failure(attempt)
        print(f"gramless: {failure}", file=sys.stderr)
    write_text(sources_record(name), json.dumps(record, indent=1))


@contextmanager
def _alone(name: str) -> Iterator[None]:
    """Two data sets may share a file or a wheel, and must not write to one partial download."""
    lock = Path("data", "locks", name.replace("/", "-"))
    lock.parent.mkdir(parents=True, exist_ok=True)
    with lock.open("w") as stream:
        with suppress(OSError):  # some shared file systems have no locks
            fcntl.flock(stream, fcntl.LOCK_EX)
        yield


def main() -> None:
    parser = argparse.ArgumentParser(description="Get the files of one data set.")
    parser.add_argument("name")
    parser.add_argument("files", type=json.loads, help="those of its entry in the registry, as JSON")
    parser.add_argument("--attempt", default="", help="recorded with the outcome")
    parser.add_argument("--mirror", type=Path, nargs="?")
    parser.add_argument("--publishers", type=lambda word: word == "True", default=False, help="True or False")
    with plain_errors():
        fetch_all(**vars(parser.parse_args()))


if __name__ == "__main__":
    main()
