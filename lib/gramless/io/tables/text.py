"""From bytes to passages of text. A passage is many whole lines, so that most work is done once for all of them."""

import codecs
import io
import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

from gramless.io.tables.opening import by_prefix
from gramless.io.tables.options import MOST_LINE, Note, Options, TableError, only_once

PASSAGE_CHARACTERS = 1 << 22  # enough that the cost of a call to Arrow for each column vanishes

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BYTE_ORDER_MARK = "\ufeff"  # files that were joined have one at each seam
_DOS_END = "\x1a"
_DOUBLED_END = "\r\r\n"  # from Python's csv module on Windows, in a file opened without newline=""
_SAMPLE_BYTES = 4096
# In UTF-16, every other byte of a digit or a Latin letter is zero. Binary data has zeros in both places.
_LEAST_ZERO_SHARE = 1 / 8
_LEAST_ZERO_IMBALANCE = 10


class Passage(NamedTuple):
    text: str
    numbers: range  # of its lines in the file

    def lines(self) -> Iterator[str]:
        """With their ends. `str.splitlines` would also break at characters that a cell may hold."""
        return io.StringIO(self.text, newline="")


class Line(NamedTuple):
    number: int
    text: str


class Text:
    """A file's passages. Its start can be looked at any number of times before it is read."""

    def __init__(self, stream: IO[bytes], options: Options) -> None:
        self._unread = _passages(stream, options)
        self._seen: deque[Passage] = deque()

    def peek(self, first_line: int = 1) -> Iterator[Passage]:
        return _from_line(self._remembered(), first_line)

    def read(self, first_line: int = 1) -> Iterator[Passage]:
        seen = (self._seen.popleft() for _ in range(len(self._seen)))
        return _from_line(itertools.chain(seen, self._unread), first_line)

    def _remembered(self) -> Iterator[Passage]:
        yield from list(self._seen)
        for passage in self._unread:
            self._seen.append(passage)
            yield passage


def lines_of(passages: Iterable[Passage]) -> Iterator[Line]:
    for passage in passages:
        yield from map(Line, passage.numbers, passage.lines())


def _from_line(passages: Iterable[Passage], first_line: int) -> Iterator[Passage]:
    for passage in passages:
        unwanted = first_line - passage.numbers.start
        if unwanted <= 0:
            yield passage
        elif unwanted < len(passage.numbers):
            characters = sum(map(len, itertools.islice(passage.lines(), unwanted)))
            yield Passage(passage.text[characters:], passage.numbers[unwanted:])


def _passages(stream: IO[bytes], options: Options) -> Iterator[Passage]:
    """Text that is not UTF-8, and has no mark of another encoding, is read as Windows-1252."""
    encoding = options.encoding or _encoding_of(stream)
    may_guess = encoding == "utf-8" and not options.encoding
    note_guess = only_once(options.note) if may_guess else None
    try:
        decoded = io.TextIOWrapper(_Borrowed(stream), encoding, "surrogateescape", newline="")
    except LookupError as error:
        raise TableError(f"there is no encoding {encoding!r}.") from error
    first_line = 1
    while text := _whole_lines(decoded):
        passage = Passage(text, range(first_line, first_line + _count_lines(text)))
        first_line = passage.numbers.stop
        if not _is_clean(text):
            mended = "".join(_mended(line, encoding, note_guess) for line in lines_of([passage]))
            passage = Passage(mended, passage.numbers[: _count_lines(mended)])
        if passage.text:
            yield passage


class _Borrowed(io.BufferedIOBase):
    """A text wrapper closes its stream when it is collected. This lends one that must stay open."""

    name = ""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def readable(self) -> bool:
        return True

    def read(self, size: int | None = -1) -> bytes:
        return self._stream.read(-1 if size is None else size)

    read1 = read


def _whole_lines(decoded: IO[str]) -> str:
    text = decoded.read(PASSAGE_CHARACTERS) + decoded.readline(MOST_LINE)
    if text.endswith("\r"):  # it may be the start of a doubled end
        text += decoded.readline(MOST_LINE)
    return text.replace(_DOUBLED_END, "\r\n") if "\r" in text else text


def _count_lines(text: str) -> int:
    ends = text.count("\n")
    if "\r" in text:
        ends += text.count("\r") - text.count("\r\n")
    unended = bool(text) and not text.endswith(("\n", "\r"))
    return ends + unended


def _is_clean(text: str) -> bool:
    if len(text) >= MOST_LINE or not _was_decoded(text):
        return False
    return not any(character in text for character in ("\0", _BYTE_ORDER_MARK, _DOS_END))


def _was_decoded(text: str) -> bool:
    """A byte that could not be decoded stands in the text as a lone surrogate, which cannot be encoded."""
    try:
        return text.isascii() or bool(text.encode())
    except UnicodeEncodeError:
        return False


def _mended(line: Line, encoding: str, note_guess: Note | None) -> str:
    text = line.text
    if len(text) >= MOST_LINE:
        raise TableError(f"line {line.number} is longer than the limit of {MOST_LINE:,} characters.")
    if "\0" in text:
        raise TableError(f"line {line.number} holds binary data. This is not a table in a format that gramless reads.")
    if not _was_decoded(text):
        if note_guess is None:
            raise TableError(f"line {line.number} is not valid {encoding}.")
        note_guess(f"Line {line.number} is not UTF-8, so it is read as Windows-1252. --encoding names another.")
        text = text.encode(errors="surrogateescape").decode("cp1252", "replace")
    return text.lstrip(_BYTE_ORDER_MARK).removesuffix(_DOS_END)


def _encoding_of(stream: IO[bytes]) -> str:
    sample = stream.read(_SAMPLE_BYTES)
    stream.seek(0)
    if marked := by_prefix(sample, _MARKS):
        return marked
    even_zeros = sample[::2].count(0)
    odd_zeros = sample[1::2].count(0)
    fewer, more = sorted([even_zeros, odd_zeros])
    if more <= _LEAST_ZERO_SHARE * len(sample) or more <= _LEAST_ZERO_IMBALANCE * fewer:
        return "utf-8"
    return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
