"""One download: it shows progress, retries, resumes, and never leaves a part under the final name."""

import gzip
import json
import re
import shutil
import ssl
import sys
import zlib
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from pathlib import Path
from time import monotonic

import requests
import urllib3

from gramless.io.atomic import atomic_path
from gramless.study.data.retry import PassingFault, Unreachable, with_retries

_FIRST_PAUSE = 1.0  # seconds, like the next two
_TIMEOUT = 30
_PROGRESS_EVERY = 10
_PASSING_STATUSES = {202, 408, 425, 429, 500, 502, 503, 504}  # 202: the file is still being made
_GZIP_MAGIC = b"\x1f\x8b"
_PAGE_STARTS = (b"<!doctype", b"<html", b"<?xml")


def download(url: str, path: Path, *, is_gzip: bool = False) -> bool:
    """Returns whether the server confirmed that all of it arrived. `is_gzip` says that the file itself is gzip.

    What has arrived stays in a hidden file beside `path`, from which this or a later run goes on.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    transfer = _Transfer(url, path, is_gzip)
    confirmed = with_retries(transfer.attempt, url, _FIRST_PAUSE, transfer.size)
    with transfer.partial.open("rb") as stream:
        start = stream.read(512).lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    if start.startswith(_PAGE_STARTS):
        transfer.discard()
        raise Unreachable("the publisher sent a web page in place of the data")
    transfer.partial.replace(path)
    transfer.discard()
    return confirmed


class _Transfer:
    def __init__(self, url: str, path: Path, is_gzip: bool) -> None:
        self.url = url
        self.is_gzip = is_gzip
        self.partial = path.with_name(f".partial-{path.name}")
        self.edition_file = path.with_name(f".version-{path.name}")  # which bytes `partial` is the start of

    def size(self) -> int:
        return self.partial.stat().st_size if self.partial.exists() else 0

    def discard(self) -> None:
        self.partial.unlink(missing_ok=True)
        self.edition_file.unlink(missing_ok=True)

    def attempt(self) -> bool:
        """A reply with no length ends the same way whether it is whole or cut off. So the rest is asked for."""
        confirmed = self._request()
        if not confirmed:
            first_size = self.size()
            confirmed = self._request()
            if not confirmed and self.size() != first_size:
                raise PassingFault("the publisher broke off")
        if self.size() == 0:
            self.discard()
            raise PassingFault("the publisher sent an empty file")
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
        try:
            with requests.get(self.url, stream=True, timeout=_TIMEOUT, headers=headers) as reply:
                return self._take(reply, have)
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            raise _explained(error) from error

    def _take(self, reply: requests.Response, have: int) -> bool:
        status = reply.status_code
        first, total = _content_range(reply)
        if status == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE and have and total == have:
            return True
        encoding = reply.headers.get("Content-Encoding", "identity").lower()
        if status == HTTPStatus.OK or (status == HTTPStatus.PARTIAL_CONTENT and first == 0):
            self.partial.write_bytes(b"")
            version = reply.headers.get("ETag") or reply.headers.get("Last-Modified", "")
            self.edition_file.write_text(json.dumps({"version": version, "encoding": encoding}))
        elif status in (HTTPStatus.PARTIAL_CONTENT, HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE):
            if first != have or encoding != self._edition().get("encoding", "identity"):
                self.discard()
                raise PassingFault("the publisher could not resume")
        elif status in _PASSING_STATUSES:
            raise PassingFault(f"the publisher answered {status}", _asked_pause(reply))
        elif status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
            raise Unreachable("the proxy asks for a login (407); see HTTP_PROXY and HTTPS_PROXY", passing=True)
        else:
            raise Unreachable(f"the publisher answered {status}", passing=status == HTTPStatus.NO_CONTENT)

        length = reply.headers.get("Content-Length", "")
        if status == HTTPStatus.OK:
            total = int(length) if length.isdecimal() else None
        self._receive(reply, total)
        if total is not None and self.size() != total:
            raise PassingFault("the publisher sent only a part")
        # A chunked reply marks its own end. The end of a range need not be the file's.
        return total is not None or (status == HTTPStatus.OK and reply.raw.chunked)

    def _receive(self, reply: requests.Response, total: int | None) -> None:
        """Progress is a line now and then, since other jobs write to the same terminal."""
        have = self.size()
        whole = "" if total is None else f" of {total / 1e6:,.1f}"
        next_line = monotonic()
        with self.partial.open("ab") as stream:
            for block in reply.raw.stream(1 << 16, decode_content=False):
                have += stream.write(block)
                if monotonic() >= next_line:
                    print(f"{self.url}: {have / 1e6:,.1f}{whole} MB", file=sys.stderr, flush=True)
                    next_line = monotonic() + _PROGRESS_EVERY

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
            raise PassingFault("the publisher's compression is damaged") from error


def _content_range(reply: requests.Response) -> tuple[int | None, int | None]:
    """The first byte of the reply, and the size of the whole file, where the server gives them."""
    match = re.fullmatch(r"bytes (?:(\d+)-\d+|\*)/(?:(\d+)|\*)", reply.headers.get("Content-Range", "").strip())
    first, total = match.groups() if match else (None, None)
    return None if first is None else int(first), None if total is None else int(total)


def _asked_pause(reply: requests.Response) -> float:
    """Retry-After holds seconds or a date. A date is read against the server's own clock."""
    asked = reply.headers.get("Retry-After", "").strip()
    if asked.isdecimal():
        return float(asked)
    until = _date(asked)
    now = _date(reply.headers.get("Date", "")) or datetime.now(UTC)
    return max((until - now).total_seconds(), 0.0) if until else 0.0


def _date(text: str) -> datetime | None:
    try:
        date = parsedate_to_datetime(text)
    except ValueError:
        return None
    return date if date.tzinfo else date.replace(tzinfo=UTC)


def _explained(error: Exception) -> Exception:
    """A bad certificate or proxy gets no retries, since only the user can mend it. The next run asks again."""
    cause: BaseException = error
    while inner := cause.__cause__ or cause.__context__:
        cause = inner
    if isinstance(cause, ssl.SSLCertVerificationError):
        advice = "REQUESTS_CA_BUNDLE can name your site's certificates"
        return Unreachable(f"the certificate was refused: {cause.verify_message}; {advice}", passing=True)
    detail = getattr(cause, "strerror", None) or str(cause)
    if isinstance(error, requests.exceptions.ProxyError):
        return Unreachable(f"the proxy failed: {detail}; see HTTP_PROXY and HTTPS_PROXY", passing=True)
    if isinstance(error, requests.RequestException):
        return PassingFault(f"the publisher could not be reached ({detail})")
    return PassingFault("the publisher broke off")
