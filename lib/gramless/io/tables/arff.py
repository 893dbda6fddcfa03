"""Weka's ARFF, dense or sparse, and KEEL's variant of it, which also names its inputs and its output."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gramless.io.tables.options import Note, TableError, only_once
from gramless.io.tables.rows import Row
from gramless.io.tables.source import BLOCK_CELLS, Block, Source
from gramless.io.tables.text import Line

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_KEYWORD = re.compile(r"@(?P<keyword>\w+)\s*(?P<rest>.*)")
_ATTRIBUTE = re.compile(rf"(?P<name>{_QUOTED}|[^\s{{]+)\s*(?P<type>\S.*)")
_BEFORE_COMMENT = re.compile(rf"(?:{_QUOTED}|[^%]|(?<=[^\s,'\"])%)*")  # within a word, % is a percent sign
_COMMA_VALUE = re.compile(rf"\s*({_QUOTED}|[^,]*)\s*(,|$)")
_SPACED_VALUE = re.compile(rf"{_QUOTED}|\S+")
_SPARSE_ENTRY = re.compile(rf"\s*(?P<place>\d+)\s+(?P<value>{_QUOTED}|[^,]*?)\s*(?:,|$)")
_WEIGHT = re.compile(r",\s*\{\s*[\d.eE+-]+\s*\}$")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}
_GAPS = ("?", "<null>")


class _Attribute(NamedTuple):
    name: str
    nominal: bool
    omitted: str  # the value where a sparse row leaves it out


@dataclass
class _Declarations:
    attributes: list[_Attribute] = field(default_factory=list)
    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)


def is_arff(lines: Iterator[Line]) -> bool:
    first = next(_statements(lines), None)
    return first is not None and bool(re.match(r"@(relation|attribute)(\s|$)", first.text, re.IGNORECASE))


def arff_source(lines: Iterator[Line], note: Note) -> Source:
    statements = _statements(lines)
    declared = _declarations(statements)
    names = [attribute.name for attribute in declared.attributes]
    outputs = [name for name in declared.outputs if name in names]
    target = outputs[0] if outputs else None
    asides = dict.fromkeys(outputs[1:], "the file declares it a further output")
    if declared.inputs and outputs:
        unused = [name for name in names if name not in declared.inputs + outputs]
        asides |= dict.fromkeys(unused, "the file does not declare it an input")
    nominal = [attribute.name for attribute in declared.attributes if attribute.nominal]
    blocks = _blocks(statements, declared.attributes, only_once(note))
    return Source(names, blocks, target=target, categorical=nominal, asides=asides)


def _statements(lines: Iterator[Line]) -> Iterator[Line]:
    """The lines without comments, and none that is empty."""
    for number, text in lines:
        if "%" in text and (statement := _BEFORE_COMMENT.match(text)):
            text = statement[0]
        if text.strip():
            yield Line(number, text.strip())


def _declarations(statements: Iterator[Line]) -> _Declarations:
    declared = _Declarations()
    for line in statements:
        parts = _KEYWORD.fullmatch(line.text)
        if not parts:
            raise TableError(f"line {line.number} is no declaration, and stands above @data.")
        match parts["keyword"].lower():
            case "attribute":
                declared.attributes.append(_attribute(parts["rest"], line.number))
            case "input" | "inputs":
                declared.inputs = _comma_values(parts["rest"])
            case "output" | "outputs":
                declared.outputs = _comma_values(parts["rest"])
            case "data" if declared.attributes:
                return declared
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
        return _Attribute(name, nominal=True, omitted=_comma_values(kind.strip("{}"))[0])
    return _Attribute(name, nominal=False, omitted="0")


def _blocks(statements: Iterator[Line], attributes: list[_Attribute], note_weight: Note) -> Iterator[Block]:
    rows = (_row(line, attributes, note_weight) for line in statements)
    block_rows = max(1, BLOCK_CELLS // len(attributes))
    while batch := list(itertools.islice(rows, block_rows)):
        columns = list(zip(*(row.cells for row in batch), strict=True))
        yield Block(columns, np.array([row.line for row in batch]))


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
    if value in _GAPS:
        return ""
    if value.startswith(("'", '"')) and re.fullmatch(_QUOTED, value):
        return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), value[1:-1])
    return value
