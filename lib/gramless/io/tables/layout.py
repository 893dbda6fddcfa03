"""From a file's first rows to the shape of its table: where the data start, and which columns they have."""

from collections.abc import Iterator
from dataclasses import dataclass

from gramless.columns.reading import shown
from gramless.columns.values import is_value
from gramless.io.tables.dialect import guess_decimal
from gramless.io.tables.header import Rows, count_titles, is_header, is_word, usual_width
from gramless.io.tables.options import Options, TableError, require_width
from gramless.io.tables.source import Block, Expected, Row, Source, positions

# The head, by which a file is judged, has so many characters of text or cells of a sheet, in at least so many rows.
HEAD_CHARACTERS = 1 << 16
HEAD_CELLS = 100_000
MIN_HEAD_ROWS = 30

_OVER_ROW_NAMES = ("", "Unnamed: 0")  # what R and pandas write there


@dataclass(frozen=True)
class Layout:
    """Where a table's data start, and which columns they have."""

    first_line: int  # of the data
    width: int  # the cells in a row
    kept: list[int]  # the places of those that are columns
    header: list[str] | None  # as wide as a row
    decimal: str | None
    ragged: bool  # whether rows lose their empty last cells, as a workbook's do

    def source(self, blocks: Iterator[Block]) -> Source:
        """Return a source of these blocks, with the layout's names."""
        if self.header is None:
            return Source(positions(len(self.kept)), blocks, named=False, decimal=self.decimal)
        names = [self.header[place] or f"column {place + 1}" for place in self.kept]
        has_row_names = len(names) > 1 and self.header[self.kept[0]] in _OVER_ROW_NAMES
        asides = {names[0]: "it has no name, and is taken for the rows' numbers"} if has_row_names else {}
        return Source(names, blocks, decimal=self.decimal, asides=asides)


def find_layout(head: list[Row], delimiter: str | None, options: Options, expected: Expected) -> Layout:
    """Find the titles, the header and the columns in a file's first rows. `delimiter` is None for a workbook."""
    ragged = delimiter is None
    rows = [row for row in head if not row.blank]
    if not rows:
        raise TableError("it is empty, or a quote in its first line is never closed.")
    titles = count_titles([row.cells for row in rows], expected, ragged=ragged) if options.skip is None else 0
    top = rows[titles]
    if titles:
        options.note(f"The table starts at line {top.line}; what stands above it is skipped. --skip sets how much.")
    first = [cell.strip() for cell in top.cells]
    body = [row.cells for row in rows[titles + 1 :]]
    decimal = options.decimal or guess_decimal(body or [first], delimiter, options.note)
    width = max(map(len, [first, *body])) if ragged else usual_width(body or [first])
    require_width(width)

    if _has_header(first, body, decimal, options, expected):
        header = first + [""] * (width - len(first)) if ragged else _aligned_header(first, body, width)
        kept = [place for place, name in enumerate(header) if name or _is_used(place, body)]
        return Layout(top.line + top.height, len(header), kept, _without_comment_mark(header, body), decimal, ragged)

    # An edge without a value is a stray delimiter.
    used = [place for place in range(width) if _is_used(place, [first, *body])]
    kept = list(range(used[0], used[-1] + 1))
    first_line = top.line
    if not titles and not ragged:  # a row of empty cells above it is a record too
        first_line = next(row.line for row in head if row is top or len(row.cells) == width > 1)
    return Layout(first_line, width, kept, None, decimal, ragged)


def _has_header(first: list[str], body: Rows, decimal: str | None, options: Options, expected: Expected) -> bool:
    if options.header is not None:
        return options.header
    found = is_header(first, body, decimal, expected)
    if not found:
        options.note("The first row is taken as data, so the columns are named 1, 2, ... --header takes it as names.")
    elif not expected.names and not _is_plainly_header(first, body):
        options.note(f"The first row, from {shown(first[0])} on, is taken as names. --no-header takes it as data.")
    return found


def _is_plainly_header(first: list[str], body: Rows) -> bool:
    """Tell whether a word stands over numbers somewhere, and no name is a number."""
    return not any(map(is_value, first)) and any(is_value(cell) for cells in body[:MIN_HEAD_ROWS] for cell in cells)


def _aligned_header(names: list[str], body: Rows, width: int) -> list[str]:
    if len(names) != width - 1:
        return names
    if any(cells[-1].strip() for cells in body):  # R writes no name over the names of the rows
        return ["", *names]
    return [*names, ""]  # the rows end in a stray delimiter


def _without_comment_mark(header: list[str], body: Rows) -> list[str]:
    """Strip the "# " that NumPy writes before a header over nothing but numbers. In "# of rooms" it is a word."""
    words = header[0].split()
    is_comment = len(words) == 2 and words[0] == "#"
    over_numbers = not any(is_word(cell) for cells in body[:1] for cell in cells)
    return [words[1], *header[1:]] if is_comment and over_numbers else header


def _is_used(place: int, rows: Rows) -> bool:
    return any(place < len(cells) and cells[place].strip() for cells in rows)
