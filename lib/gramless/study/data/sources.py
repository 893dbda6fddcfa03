"""Which sources are open for a data set. This looks at the disk and never at the network."""

from pathlib import Path
from typing import Any

from gramless.study.data.manifest import read_manifest

RAW = Path("data", "raw")


def local_copy(file: dict[str, Any], mirror: Path | None) -> Path | None:
    """The file in the mirror, or else among the downloads; plain or as .xz."""
    places = (folder / f"{file['path']}{suffix}" for folder in (mirror, RAW) if folder for suffix in ("", ".xz"))
    return next((place for place in places if place.is_file()), None)


def why_unobtainable(dataset: dict[str, Any], mirror: Path | None, publishers: bool) -> str | None:
    """Why no source could supply the data set, or None if one may."""
    for file in dataset.get("files", []):
        if not (local_copy(file, mirror) or "wheel" in file or (publishers and "publisher" in file)):
            remedy = ", or set publishers=true" if "publisher" in file else ""
            return f"{file['path']} is not on disk. Put it in the mirror or under {RAW.as_posix()}{remedy}."
    return None


def attempt_key(name: str, dataset: dict[str, Any], mirror: Path | None, publishers: bool) -> str:
    """A text that changes when another attempt at preparation is worth making.

    After a success it stays as it was, so that to move or drop the mirror refits nothing.
    """
    try:
        manifest = read_manifest(name)
        if "reason" not in manifest:
            return manifest["attempt"]
    except (OSError, ValueError):
        manifest = {}
    # A file that an earlier attempt fetched is no news.
    files = [file for file in dataset.get("files", []) if local_copy(file, mirror)]
    news = [file["path"] for file in files if file["path"] not in manifest.get("fetched", [])]
    return f"publishers={publishers} local={','.join(news)}"
