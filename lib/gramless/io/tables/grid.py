"""From rows of text to a table: where it starts, whether it has a header, and which decimal mark it uses."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np

from gramless.estimators.preparation import name_key
from gramless.io.tables.cells import as_number, decimal_evidence
from gramless.io.tables.options import Options, TableError, require_width
from gramless.io.tables.rows import Row
from gramless.io.tables.source import BLOCK_CELLS, Block, Source, positions

_HEAD_CELLS, _LEAST_HEAD = 100_000, 30


def grid_source(rows: Iterator[Row], delimiter: str | None, options: Options, known: Collection[str]) -> Source:
    """`delimiter` is None for a workbook, whose rows lose their empty last cells. `known` are names to expect."""
    head = list(itertools.islice(rows, _LEAST_HEAD))
    if not head:
        raise TableError("it is empty.")
    head += itertools.islice(rows, _HEAD_CELLS // max(len(cells) for _, cells in head))
    start = _first_row([cells for _, cells in head], ragged=delimiter is None)
    if start:
        options.note(f"The table starts at line {head[start][0]}; what stands above it is skipped.")
    head, first = head[start:], [cell.strip() for cell in head[start][1]]
    body = [cells for _, cells in head[1:]]
    decimal = options.decimal or _decimal_mark(body or [first], delimiter)
    named = options.header if options.header is not None else _is_header(first, body, decimal, known)
    width = _usual_width(body or [first]) if delimiter else max(len(cells) for _, cells in head)
    if named and delimiter and len(first) == width - 1:  # R writes no name over the names of the rows
        first = ["", *first] if any(cells[-1].strip() for cells in body) else [*first, ""]
    elif named:
        width = max(width, len(first)) if delimiter is None else len(first)
    require_width(width)
    first += [""] * (width - len(first))
    if named and first[0].startswith("# "):  # NumPy writes its header as a comment
        first[0] = first[0][1:].strip()
    # An edge with neither a name nor a value is a stray delimiter. A first column with no name numbers the rows.
    used = [k for k in range(width) if first[k] or any(k < len(cells) and cells[k].strip() for cells in body)]
    kept = [k for k in range(width) if (first[k] and named) or (k in used if named else used[0] <= k <= used[-1])]
    if named and len(kept) > 2 and first[kept[0]] in ("", "Unnamed: 0"):
        options.note("The first column has no name, and is left out as the rows' numbers.")
        kept = kept[1:]
    names = [first[k] or f"column {k + 1}" for k in kept] if named else positions(len(kept))
    data = itertools.chain(head[1:] if named else head, rows)
    blocks = _blocks(data, width, kept, first if named else None, ragged=delimiter is None)
    return Source(names, blocks, named=named, decimal=decimal)


def _blocks(
    rows: Iterator[Row], width: int, kept: list[int], header: list[str] | None, *, ragged: bool
) -> Iterator[Block]:
    while batch := list(itertools.islice(rows, max(1, BLOCK_CELLS // width))):
        lines, whole = [], []
        for line, cells in batch:
            if len(cells) != width:
                if cells[0].startswith("#"):
                    continue
                if "".join(cells[width:]).strip() or not (ragged or len(cells) > kept[-1]):
                    raise TableError(f"line {line} has {len(cells)} cells, and the table has {width} columns.")
                cells = [*cells[:width], *[""] * (width - len(cells))]
            if header and cells[kept[0]].strip() == header[kept[0]] and [cell.strip() for cell in cells] == header:
                continue  # files that were joined repeat their header
            lines.append(line)
            whole.append(cells)
        if whole:
            columns = list(zip(*whole, strict=True))
            for k in set(range(kept[0], width)).difference(kept):
                if line := next((n for n, cell in zip(lines, columns[k], strict=True) if cell.strip()), 0):
                    raise TableError(
                        f"line {line} has a value in column {k + 1}, which is empty above and has no name."
                    )
            yield Block([columns[k] for k in kept], np.array(lines))


def _usual_width(rows: list[list[str]]) -> int:
    return max(Counter(map(len, rows)).items(), key=lambda item: (item[1], item[0]))[0]


def _first_row(rows: list[list[str]], *, ragged: bool) -> int:
    """Titles and comments fill far fewer cells than the table does, or are split into another number of them."""
    width, filled = _usual_width(rows), [sum(bool(cell.strip()) for cell in cells) for cells in rows]
    usual = int(np.median(filled[len(filled) // 2 :]))
    for index, cells in enumerate(rows[: min(_LEAST_HEAD, len(rows) - 1)]):
        fits = ragged or abs(len(cells) - width) <= 1
        sparse = filled[index] < usual and filled[index] <= max(1, usual / 2) and not _all_numbers(cells)
        comment = cells[0].startswith("#") and len(cells) != width
        # A title such as "Made by, on" can be one cell short; a true header is then right under it.
        above_header = (
            filled[index] < filled[index + 1]
            and not any(map(_is_number, rows[index + 1]))
            and any(map(_is_number, rows[-1]))
        )
        if (fits or (len(cells) > width and any(map(_is_number, rows[index + 1])))) and not (
            sparse or comment or above_header
        ):
            return index
        if not fits and _all_numbers(cells):  # a malformed row of data, which must be reported
            return index
    return 0


def _is_number(cell: str) -> bool:
    return any((value := as_number(cell, mark)) is not None and not np.isnan(value) for mark in ".,")


def _all_numbers(cells: list[str]) -> bool:
    return all(_is_number(cell) for cell in cells if cell.strip())


def _is_header(first: list[str], body: list[list[str]], decimal: str, known: Collection[str]) -> bool:
    keys = {name_key(name).casefold() for name in known}
    words = [k for k, cell in enumerate(first) if as_number(cell, decimal) is None]
    if not words:  # pandas names columns 0, 1, 2, ...
        names = [cell for cell in first if cell]
        return len(names) > 2 and names == [str(k) for k in range(len(names))]
    offset = max(len(body[0]) - len(first), 0) if body and body[0][-1].strip() else 0
    columns = {k: [cells[k + offset] for cells in body[:200] if k + offset < len(cells)] for k in words[:200]}
    if any(name_key(first[k]).casefold() in keys for k in words):
        return True
    if any(sum(map(_is_number, cells)) > 0.9 * sum(bool(cell.strip()) for cell in cells) for cells in columns.values()):
        return True
    if len(words) < sum(map(bool, first)):
        return False
    # All of it is text. A name does not recur in its own column, and categories do.
    return not any(name_key(first[k]) in map(name_key, cells) for k, cells in columns.items())


def _decimal_mark(rows: list[list[str]], delimiter: str | None) -> str:
    evidence = decimal_evidence(cell for cells in rows for cell in cells)
    if evidence["."] or evidence[","]:
        return "," if len(evidence[","]) > len(evidence["."]) else "."
    with_comma = [cell for cell in evidence["?"] if "," in cell]
    if with_comma and (len(with_comma) < len(evidence["?"]) or delimiter not in (";", ",")):
        raise TableError(f"{with_comma[0].strip()!r} may have a decimal comma or count thousands. Pass --decimal.")
    return "," if with_comma and delimiter == ";" else "."
