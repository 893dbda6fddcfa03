"""One download: it shows progress, retries, resumes, and never leaves a part under the final name."""

import gzip
import json
import re
import shutil
import sys
import zlib
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from time import monotonic

import requests
from urllib3 import Retry
from urllib3.exceptions import InvalidHeader

from gramless.io.atomic import atomic_path
from gramless.study.data.connection import get
from gramless.study.data.retry import TransientError, Unreachable, with_retries

# The pauses add up to half a minute. With 202 the file is still being made.
_RETRY = Retry(total=5, backoff_factor=1, status_forcelist={202, 408, 425, 429, 500, 502, 503, 504})
_PROGRESS_SECONDS = 10
_BLOCK_BYTES = 1 << 16
_GZIP_MAGIC = b"\x1f\x8b"
_PAGE_STARTS = (b"<!doctype", b"<html", b"<?xml")


def download(url: str, path: Path, *, is_gzip: bool = False, lines: int | None = None) -> bool:
    """Download a file, and tell whether the server confirmed all of it. `is_gzip` says that the file itself is gzip.

    With `lines`, the start of a gzip file is enough, once it unpacks to so many whole lines.
    What has arrived stays in a hidden file beside `path`, from which this or a later run goes on.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    transfer = _Transfer(url, path, is_gzip, lines)
    confirmed = with_retries(transfer.attempt, url, _RETRY, transfer.size)
    with transfer.partial.open("rb") as stream:
        start = stream.read(512).lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    if start.startswith(_PAGE_STARTS):
        transfer.discard()
        raise Unreachable("the publisher sent a web page in place of the data")
    transfer.partial.replace(path)
    transfer.discard()
    return confirmed


class _Transfer:
    def __init__(self, url: str, path: Path, is_gzip: bool, lines: int | None) -> None:
        self.url = url
        self.is_gzip = is_gzip
        self.lines = lines
        self.partial = path.with_name(f".partial-{path.name}")
        self.edition_file = path.with_name(f".version-{path.name}")  # which bytes `partial` is the start of

    def size(self) -> int:
        return self.partial.stat().st_size if self.partial.exists() else 0

    def discard(self) -> None:
        self.partial.unlink(missing_ok=True)
        self.edition_file.unlink(missing_ok=True)

    def attempt(self) -> bool:
        """Try once.

        A reply with no length ends the same way whether it is whole or cut off, so the rest is asked for.
        """
        confirmed = self._request()
        if not confirmed:
            first_size = self.size()
            confirmed = self._request()
            if not confirmed and self.size() != first_size:
                raise TransientError("the publisher broke off")
        if self.size() == 0:
            self.discard()
            raise TransientError("the publisher sent an empty file")
        self._decode()
        return confirmed

    def _request(self) -> bool:
        """Ask for what is missing. Returns whether the file is now known to be whole."""
        have = self.size()
        headers = {"Accept-Encoding": "identity"}
        if have:
            headers["Range"] = f"bytes={have}-"
            if version := self._edition().get("version"):  # if the file has changed, the server then sends all of it
                headers["If-Range"] = version
        with get(self.url, headers) as reply:
            return self._take(reply, have)

    def _take(self, reply: requests.Response, have: int) -> bool:
        status = reply.status_code
        first, total = _content_range(reply)
        if status == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE and have and total == have:
            return True
        encoding = reply.headers.get("Content-Encoding", "identity").lower()
        if status == HTTPStatus.OK or (status == HTTPStatus.PARTIAL_CONTENT and first == 0):
            self.partial.write_bytes(b"")
            self.edition_file.write_text(json.dumps({"version": _validator(reply), "encoding": encoding}))
        elif status in (HTTPStatus.PARTIAL_CONTENT, HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE):
            if first != have or encoding != self._edition().get("encoding", "identity"):
                self.discard()
                raise TransientError("the publisher could not resume")
        elif _RETRY.is_retry("GET", status):
            raise TransientError(f"the publisher answered {status}", _asked_pause(reply))
        elif status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
            raise Unreachable("the proxy asks for a login (407); see HTTP_PROXY and HTTPS_PROXY", transient=True)
        else:
            raise Unreachable(f"the publisher answered {status}", transient=status == HTTPStatus.NO_CONTENT)

        length = reply.headers.get("Content-Length", "")
        if status == HTTPStatus.OK:
            total = int(length) if length.isdecimal() else None
        if self._receive(reply, total):
            return True
        if total is not None and self.size() != total:
            raise TransientError("the publisher sent only a part")
        # A chunked reply marks its own end. The end of a range need not be the file's.
        return total is not None or (status == HTTPStatus.OK and reply.raw.chunked)

    def _receive(self, reply: requests.Response, total: int | None) -> bool:
        """Append the body. Returns whether it was left early, because enough lines have arrived."""
        have = self.size()
        counter = _LineCounter(self.partial.read_bytes() if self.lines and have else b"")
        whole = "" if total is None or self.lines else f" of {total / 1e6:,.1f}"
        next_report = monotonic()
        with self.partial.open("ab") as stream:
            for block in reply.raw.stream(_BLOCK_BYTES, decode_content=False):
                have += stream.write(block)
                if monotonic() >= next_report:  # a line now and then, since other jobs write to the same terminal
                    print(f"{self.url}: {have / 1e6:,.1f}{whole} MB", file=sys.stderr, flush=True)
                    next_report = monotonic() + _PROGRESS_SECONDS
                if self.lines and counter.add(block) >= self.lines:
                    return True
        return False

    def _edition(self) -> dict[str, str]:
        try:
            return dict(json.loads(self.edition_file.read_bytes()))
        except (OSError, ValueError, TypeError):
            return {}

    def _decode(self) -> None:
        """Undo a compression that was not asked for. Many servers merely call a .gz file "gzip-encoded"."""
        encoding = self._edition().get("encoding", "identity")
        if encoding == "identity":
            return
        if encoding not in ("gzip", "x-gzip"):
            self.discard()
            raise Unreachable(f"the publisher sent the file in the encoding {encoding!r}")
        try:
            with gzip.open(self.partial) as inner:
                if self.is_gzip and inner.peek(2)[:2] != _GZIP_MAGIC:
                    return
                with atomic_path(self.partial) as decoded, decoded.open("wb") as stream:
                    shutil.copyfileobj(inner, stream)
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            self.discard()
            raise TransientError("the publisher's compression is damaged") from error


class _LineCounter:
    """Counts the whole lines in a gzip stream as it arrives."""

    def __init__(self, start: bytes) -> None:
        self.unpacker = zlib.decompressobj(wbits=31)  # zlib's code for gzip
        self.lines = 0
        self.add(start)

    def add(self, block: bytes) -> int:
        with suppress(zlib.error):  # whoever unpacks the file names the damage
            self.lines += self.unpacker.decompress(block).count(b"\n")
        return self.lines


def _validator(reply: requests.Response) -> str:
    """Return what If-Range can name this edition by. A weak ETag never matches there (RFC 9110, section 13.1.5)."""
    tag = reply.headers.get("ETag", "")
    return tag if tag and not tag.startswith("W/") else reply.headers.get("Last-Modified", "")


def _content_range(reply: requests.Response) -> tuple[int | None, int | None]:
    """Return the first byte of the reply, and the size of the whole file, where the server gives them."""
    match = re.fullmatch(r"bytes (?:(\d+)-\d+|\*)/(?:(\d+)|\*)", reply.headers.get("Content-Range", "").strip())
    first, total = match.groups() if match else (None, None)
    return None if first is None else int(first), None if total is None else int(total)


def _asked_pause(reply: requests.Response) -> float:
    with suppress(InvalidHeader):
        return _RETRY.get_retry_after(reply.raw) or 0.0
    return 0.0
