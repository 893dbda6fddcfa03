"""One download: it shows progress, retries, resumes, and never leaves a part under the final name."""

import sys
from pathlib import Path
from time import monotonic, sleep

import requests
import urllib3

_ATTEMPTS = 6  # in a row, without getting any further
_FIRST_PAUSE, _LONGEST_PAUSE = 1.0, 120.0  # seconds
_PASSING = {408, 425, 429, 500, 502, 503, 504}


class Unreachable(Exception):
    """No source answered. The run goes on without the data set."""


class _Passing(Exception):
    """A fault that may be gone soon. `pause` is the wait that the server asks for."""

    def __init__(self, message: str, pause: float = 0.0) -> None:
        super().__init__(message)
        self.pause = pause


def download(url: str, path: Path) -> None:
    """What has arrived stays in a hidden file beside `path`, from which this or a later run goes on."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial, version = (path.with_name(f".{kind}-{path.name}") for kind in ("partial", "version"))
    failures, furthest = 0, _size(partial)
    while True:
        try:
            _attempt(url, partial, version)
            break
        except _Passing as fault:
            failures, furthest = 1 if _size(partial) > furthest else failures + 1, max(furthest, _size(partial))
            if failures == _ATTEMPTS:
                raise Unreachable(f"{fault}, {failures} times") from fault
            pause = min(max(_FIRST_PAUSE * 2 ** (failures - 1), fault.pause), _LONGEST_PAUSE)
            print(f"{url}: {fault}. Trying again in {pause:g} s.", file=sys.stderr, flush=True)
            sleep(pause)
    version.unlink(missing_ok=True)
    with partial.open("rb") as stream:
        is_page = stream.read(512).lstrip(b"\xef\xbb\xbf \t\r\n").lower().startswith((b"<!doctype", b"<html", b"<?xml"))
    if is_page:
        partial.unlink()
        raise Unreachable("the publisher sent a web page in place of the data")
    partial.replace(path)


def _attempt(url: str, partial: Path, version: Path) -> None:
    # A server that calls a .gz file "gzip-encoded" must not have it unpacked on the way.
    headers, have = {"Accept-Encoding": "identity"}, _size(partial)
    if have:
        headers["Range"] = f"bytes={have}-"
        if _size(version):  # if the file has changed since, the server then sends all of it
            headers["If-Range"] = version.read_text()
    try:
        with requests.get(url, stream=True, timeout=30, headers=headers) as reply:
            resumed = reply.status_code == 206 and reply.headers.get("Content-Range", "").startswith(f"bytes {have}-")
            if reply.status_code in (206, 416) and not resumed:
                partial.unlink(missing_ok=True)
                raise _Passing("the publisher could not resume")
            if reply.status_code in _PASSING:
                asked = reply.headers.get("Retry-After", "")
                raise _Passing(f"the publisher answered {reply.status_code}", float(asked) if asked.isdecimal() else 0)
            if not reply.ok:
                raise Unreachable(f"the publisher answered {reply.status_code}")
            if not resumed:
                version.write_text(reply.headers.get("ETag") or reply.headers.get("Last-Modified", ""))
            _receive(reply, partial, have if resumed else 0)
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise _Passing("the publisher could not be reached, or broke off") from error


def _receive(reply: requests.Response, partial: Path, have: int) -> None:
    """Progress is a line now and then, since other jobs write to the same terminal."""
    length, told = reply.headers.get("Content-Length", ""), 0.0
    whole = f" of {(have + int(length)) / 1e6:,.1f}" if length.isdecimal() else ""
    with partial.open("ab" if have else "wb") as stream:
        for block in reply.raw.stream(1 << 16, decode_content=False):
            have += stream.write(block)
            if monotonic() > told + 10:
                print(f"{reply.url}: {have / 1e6:,.1f}{whole} MB", file=sys.stderr, flush=True)
                told = monotonic()


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
