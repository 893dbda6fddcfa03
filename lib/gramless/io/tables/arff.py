"""Weka's ARFF, dense or sparse, and KEEL's variant of it, which also names its inputs and its output."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gramless.columns.dates import parse_moments
from gramless.io.tables.options import Note, TableError, only_once
from gramless.io.tables.source import BLOCK_CELLS, Block, Row, Source
from gramless.io.tables.text import Line

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_KEYWORD = re.compile(r"@(?P<keyword>\w+)\s*(?P<rest>.*)")
_ATTRIBUTE = re.compile(rf"(?P<name>{_QUOTED}|[^\s{{]+)\s*(?P<type>\S.*)")
_BEFORE_COMMENT = re.compile(rf"(?:{_QUOTED}|[^%]|(?<=[^\s,'\"])%)*")  # within a word, % is a percent sign
_COMMA_VALUE = re.compile(rf"\s*({_QUOTED}|[^,]*)\s*(,|$)")
_SPACED_VALUE = re.compile(rf"{_QUOTED}|\S+")
_SPARSE_ENTRY = re.compile(rf"\s*(?P<place>\d+)\s+(?P<value>{_QUOTED}|[^,]*+)\s*(?:,|$)")
_WEIGHT = re.compile(r",\s*\{\s*[\d.eE+-]+\s*\}$")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}
_MISSING = ("?", "<null>")
# A date's format is Java's. These are its fields in Python's.
_DATE_FIELDS = {"yyyy": "%Y", "yy": "%y", "MMMM": "%B", "MMM": "%b", "M{1,2}": "%m", "d+": "%d", "H+": "%H", "h+": "%I"}
_DATE_FIELDS |= {"m+": "%M", "s+": "%S", "S+": "%f", "a": "%p", "EEEE": "%A", "E+": "%a"}


class _Attribute(NamedTuple):
    name: str
    omitted: str = "0"  # the value where a sparse row leaves it out
    nominal: bool = False
    date_format: str | None = None

    def typed(self, cells: pa.Array) -> pa.Array:
        """Give cells their declared type. A date that does not fit its format stays text, and is judged as such."""
        if not self.date_format:
            return cells.dictionary_encode() if self.nominal else cells
        moments = parse_moments(cells.to_pylist(), [self.date_format])
        return pa.array(np.where(np.isnat(moments), cells, moments.astype(str)), pa.string())


def is_arff(lines: Iterator[Line]) -> bool:
    """Tell whether the first statement is one of ARFF."""
    first = next(_statements(lines), None)
    return first is not None and bool(re.match(r"@(relation|attribute)(\s|$)", first.text, re.IGNORECASE))


def arff_source(lines: Iterator[Line], note: Note) -> Source:
    """Open an ARFF or KEEL file as a source of blocks."""
    statements = _statements(lines)
    attributes, roles = _declarations(statements)
    names = [attribute.name for attribute in attributes]
    outputs = [name for name in roles.get("output", []) if name in names]
    asides = dict.fromkeys(outputs[1:], "the file declares it a further output")
    if "input" in roles and outputs:
        unused = [name for name in names if name not in roles["input"] + outputs]
        asides |= dict.fromkeys(unused, "the file does not declare it an input")
    blocks = _blocks(statements, attributes, only_once(note))
    return Source(names, blocks, decimal=".", target=outputs[0] if outputs else None, asides=asides)


def _statements(lines: Iterator[Line]) -> Iterator[Line]:
    """Yield the lines without comments, and none that is empty."""
    for number, text in lines:
        if "%" in text and (statement := _BEFORE_COMMENT.match(text)):
            text = statement[0]
        if text.strip():
            yield Line(number, text.strip())


def _declarations(statements: Iterator[Line]) -> tuple[list[_Attribute], dict[str, list[str]]]:
    """Return the attributes, and the names of those that are an "input" or an "output"."""
    attributes, roles = [], {}
    for line in statements:
        parts = _KEYWORD.fullmatch(line.text)
        if not parts:
            raise TableError(f"line {line.number} is no declaration, and stands above @data.")
        match parts["keyword"].lower().removesuffix("s"):
            case "attribute":
                attributes.append(_attribute(parts["rest"], line.number))
            case "input" | "output" as role:
                roles[role] = _comma_values(parts["rest"])
            case "data" if attributes:
                return attributes, roles
    raise TableError("it starts as an ARFF file, and lacks @attribute or @data.")


def _attribute(text: str, line: int) -> _Attribute:
    parts = _ATTRIBUTE.fullmatch(text)
    if not parts:
        raise TableError(f"line {line} is not '@attribute NAME TYPE'.")
    name = _unquoted(parts["name"])
    kind = parts["type"]
    if kind.lower().startswith("relational"):
        raise TableError(f"line {line} declares {name!r} as a table within the table. Give each value its own column.")
    if kind.startswith("{"):
        return _Attribute(name, omitted=_comma_values(kind.strip("{}"))[0], nominal=True)
    if kind.lower().startswith("date"):
        pattern = _unquoted(kind[len("date") :]).replace("%", "%%")
        return _Attribute(name, date_format=re.sub(r"'(.*?)'|([A-Za-z])\2*", _date_field, pattern))
    return _Attribute(name)


def _date_field(found: re.Match[str]) -> str:
    """Translate a run of one letter. Text within apostrophes stands for itself."""
    fields = (field for java, field in _DATE_FIELDS.items() if re.fullmatch(java, found[0]))
    return next(fields, found[1] or found[0])


def _blocks(statements: Iterator[Line], attributes: list[_Attribute], note_weight: Note) -> Iterator[Block]:
    rows = (_row(line, attributes, note_weight) for line in statements)
    while batch := list(itertools.islice(rows, BLOCK_CELLS // len(attributes) + 1)):
        columns, lines, _ = Block.of(batch)
        yield Block([attribute.typed(cells) for attribute, cells in zip(attributes, columns, strict=True)], lines)


def _row(line: Line, attributes: list[_Attribute], note_weight: Note) -> Row:
    text = line.text
    if text.endswith("}") and (weight := _WEIGHT.search(text)):
        note_weight(f"Line {line.number} gives its row a weight. Weights are ignored.")
        text = text[: weight.start()]
    if text.startswith("{"):
        return Row(line.number, _sparse_values(Line(line.number, text), attributes))
    cells = _comma_values(text)
    if len(cells) == 1 < len(attributes):
        cells = [_unquoted(value) for value in _SPACED_VALUE.findall(text)]
    if len(cells) == len(attributes) + 1 and text.endswith(","):
        cells.pop()
    if len(cells) != len(attributes):
        raise TableError(f"line {line.number} has {len(cells)} cells, and the table has {len(attributes)} columns.")
    return Row(line.number, cells)


def _sparse_values(line: Line, attributes: list[_Attribute]) -> list[str]:
    cells = [attribute.omitted for attribute in attributes]
    entries = line.text[1:-1].strip()
    start = 0
    while entry := _SPARSE_ENTRY.match(entries, start):
        if int(entry["place"]) >= len(cells):
            break
        cells[int(entry["place"])] = _unquoted(entry["value"])
        start = entry.end()
    if start < len(entries) or not line.text.endswith("}"):
        raise TableError(f"line {line.number} is not '{{index value, ...}}' with indices under {len(cells)}.")
    return cells


def _comma_values(text: str) -> list[str]:
    if "'" not in text and '"' not in text:
        return [_unquoted(value) for value in text.split(",")]
    values = []
    for value, comma in _COMMA_VALUE.findall(text):
        values.append(_unquoted(value))
        if not comma:
            break
    return values


def _unquoted(value: str) -> str:
    value = value.strip()
    if value in _MISSING:
        return ""
    if value.startswith(("'", '"')) and re.fullmatch(_QUOTED, value):
        return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), value[1:-1])
    return value
