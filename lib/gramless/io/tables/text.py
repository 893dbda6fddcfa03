"""From bytes to passages of text. A passage is many whole lines, so that most work is done once for all of them."""

import codecs
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

from charset_normalizer import from_bytes

from gramless.io.tables.options import MAX_LINE, Options, TableError

PASSAGE_BYTES = 1 << 22  # enough that the cost of a call to Arrow for each column vanishes

_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
_CODE_UNIT = 4  # bytes, at most
_STRAY_MARKS = ("\ufeff", "\x1a")  # the byte-order marks of files that were joined, and the end of a file in DOS
_FILLED_LINE = re.compile(r"[^\r\n]+(?:\r\n?|\n)")
_DOUBLED_END = "\r\r\n"  # from Python's csv module on Windows, in a file opened without newline=""


class Line(NamedTuple):
    """One line, with its number in the file."""

    number: int
    text: str


class Passage(NamedTuple):
    """Many whole lines of a file."""

    text: str  # it ends with the end of a line
    numbers: range  # of its lines in the file

    def filled_lines(self) -> Iterator[Line]:
        """Yield the lines with their ends, but not the empty ones, of which there may be millions."""
        number, position = self.numbers.start, 0
        for found in _FILLED_LINE.finditer(self.text):
            number += count_lines(self.text[position : found.start()])
            position = found.start()
            yield Line(number, found[0])

    def head(self, characters: int, rows: int) -> "Passage":
        """Return the start, with at least so many characters in at least so many filled lines."""
        for found in _FILLED_LINE.finditer(self.text):
            characters, rows = characters - len(found[0]), rows - 1
            if characters <= 0 and rows <= 0:
                return self._replace(text=self.text[: found.end()])
        return self


def read_passages(stream: IO[bytes], options: Options) -> Iterator[Passage]:
    """Decode a stream, and yield it in passages."""
    first_line = 1
    try:
        for text in _whole_lines(_decoded(stream, options)):
            if (place := text.find("\0")) >= 0:
                line = first_line + count_lines(text[:place])
                raise TableError(f"line {line} holds binary data. This is not a table in a format that gramless reads.")
            if "\r" in text:
                text = text.replace(_DOUBLED_END, "\r\n")
            if " " in text:
                text = re.sub(r"\n +(?=[\r\n])", "\n", text)  # a line of spaces is an empty one
            numbers = range(first_line, first_line + count_lines(text))
            yield Passage(text, numbers)
            first_line = numbers.stop
    except OverflowError as error:
        raise TableError(f"line {first_line} is longer than the limit of {MAX_LINE:,} characters.") from error
    except UnicodeDecodeError as error:
        line = first_line + error.object[: error.start].count(b"\n")
        raise TableError(f"line {line} is not valid {error.encoding}. --encoding names another encoding.") from error
    except LookupError as error:
        raise TableError(f"there is no encoding {options.encoding!r}.") from error


def from_line(passages: Iterable[Passage], first_line: int) -> Iterator[Passage]:
    """Yield the passages from a line on."""
    for passage in passages:
        unwanted = max(0, first_line - passage.numbers.start)
        if not unwanted:
            yield passage
        elif unwanted < len(passage.numbers):
            characters = sum(map(len, itertools.islice(io.StringIO(passage.text, newline=""), unwanted)))
            yield Passage(passage.text[characters:], passage.numbers[unwanted:])


def count_lines(text: str) -> int:
    """Count the ends of lines."""
    return text.count("\n") + (text.count("\r") - text.count("\r\n") if "\r" in text else 0)


def _decoded(stream: IO[bytes], options: Options) -> Iterator[str]:
    """Yield the text.

    ASCII reads alike in UTF-8 and Windows-1252, so the first block with more decides the encoding.
    """
    encoding = options.encoding
    block = stream.read(PASSAGE_BYTES)
    while block and not encoding and block.isascii() and b"\0" not in block:
        yield block.decode()
        block = stream.read(PASSAGE_BYTES)
    if block and not encoding:
        while not block[-_CODE_UNIT:].isascii() and (more := stream.read(_CODE_UNIT)):  # end between two characters
            block += more
        encoding = _encoding_of(block)
        if encoding == "cp1252":
            options.note("The file is not UTF-8, so it is read as Windows-1252. --encoding names another encoding.")
    rest = iter(lambda: stream.read(PASSAGE_BYTES), b"")
    yield from codecs.iterdecode(itertools.chain([block], rest), encoding or "ascii")


def _encoding_of(sample: bytes) -> str:
    matches = from_bytes(sample, cp_isolation=_ENCODINGS, threshold=1.0, preemptive_behaviour=False)
    if not matches:
        raise TableError("it holds binary data, or text in an encoding that --encoding must name.")
    # The best comes first. But its ranking can put Windows-1252 over valid UTF-8 that is rich in signs, such as µg/m³.
    return max(matches, key=lambda match: match.encoding == "utf_8" and match.multi_byte_usage > 0).encoding


def _whole_lines(texts: Iterator[str]) -> Iterator[str]:
    held = ""
    for text in texts:
        for mark in filter(text.__contains__, _STRAY_MARKS):
            text = text.replace(mark, "")
        held += text
        # A carriage return near the end may be the start of a longer end of line.
        end = held.rfind("\n") + 1 or held.rfind("\r", 0, -2) + 1
        if end and len(held) >= PASSAGE_BYTES // (2 * _CODE_UNIT):  # a short file stays one passage, and one head
            yield held[:end]
            held = held[end:]
        if len(held) >= MAX_LINE:
            raise OverflowError
    if held:
        yield held if held.endswith(("\n", "\r")) else f"{held}\n"
