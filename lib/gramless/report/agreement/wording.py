"""A study's pairs as sentences and as a table, for both pages and for the terminal."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from gramless.report.agreement.pairing import APART, JUDGED, OUTCOMES, UNPAIRED, Pair, furthest, tally
from gramless.report.agreement.rule import DIFFERENT
from gramless.report.exhibits import Block, Column, Table
from gramless.report.markup import Best, Text
from gramless.report.numbers import BLANK, count, listed, number
from gramless.study.planning.config import Section
from gramless.study.results import FAILED, NOT_RUN, OK

_LARGEST = "Largest difference"
_COLUMNS = [
    *(Column(title, numeric=False) for title in ("Data", "Method")),
    Column("Seeds paired"),
    Column("Outcome", numeric=False),
    Column("Metric", _LARGEST, numeric=False),
    *(Column(title, _LARGEST) for title in ("Seed", "Yours", "Reference")),
    Column("Fit time, yours over reference"),
]
_CAPTION = (
    "A line for each cell with a counterpart. Its largest difference is the one that is greatest against its "
    "tolerance. The ratio of the fit times is a median over the seeds, and is not judged."
)


@dataclass(frozen=True)
class StudyComparison:
    """One study's results, each paired with the reference's."""

    name: str
    study: Section
    pairs: list[Pair]

    @property
    def outcomes(self) -> str:
        return _amounts(tally(self.pairs), OUTCOMES) or "nothing ran here"

    def largest_difference(self) -> str:
        """Describe the largest difference among the results that are judged, or return "" if all are identical."""
        pair = furthest([pair for pair in self.pairs if pair.outcome in JUDGED])
        if pair is None:
            return ""
        metric, seed, own, reference = _difference_cells(pair)
        place = [self._row_label(pair.own), self._method_label(pair.own), *([] if seed == BLANK else [f"seed {seed}"])]
        return f"{metric} {own} against {reference}, in {', '.join(place)}"

    def omissions(self) -> list[str]:
        """Return a sentence for each reason why results were not compared, with the rows that it concerns."""
        groups: dict[tuple[str, str], list[str]] = {}
        for pair in self.pairs:
            if not pair.reference:
                groups.setdefault((pair.outcome, pair.own.get("reason", "")), []).append(self._row_label(pair.own))
        return [
            f"{count(len(rows))} {outcome}, on {listed(dict.fromkeys(rows))}" + (f": {reason}" if reason else ".")
            for (outcome, reason), rows in groups.items()
        ]

    def origins(self) -> dict[str, str]:
        """Return the commits and CPUs of the results that ran here, and of their counterparts."""
        sides = {
            "Yours": [pair.own for pair in self.pairs if pair.own["status"] == OK],
            "Reference": [pair.reference for pair in self.pairs if pair.reference],
        }
        return {side: _origin(lines) for side, lines in sides.items() if lines}

    def table(self) -> Table:
        """Return a table with a line for each cell that has a counterpart."""
        rows: dict[tuple[str, str], dict[tuple, list[Pair]]] = {}
        for pair in (pair for pair in self.pairs if pair.reference):
            cells = rows.setdefault((pair.own["experiment"], pair.own["row"]), {})
            cell = tuple(pair.own.get(key) for key in ("task", "method", "sweep", "predictor"))
            cells.setdefault(cell, []).append(pair)
        return Table(_CAPTION, _COLUMNS, [self._block(list(cells.values())) for cells in rows.values()])

    def _block(self, cells: list[list[Pair]]) -> Block:
        first = cells[0][0].own
        mark = first.get("mark", "").partition(":")[0]
        return Block([self._row_label(first), *([f"({mark})"] if mark else [])], list(map(self._line, cells)))

    def _line(self, pairs: list[Pair]) -> list[Text]:
        outcomes = tally(pairs)
        outcome = pairs[0].outcome if len(outcomes) == 1 else _amounts(outcomes, OUTCOMES)
        return [
            self._method_label(pairs[0].own),
            count(len(pairs)),
            Best(outcome) if outcomes[DIFFERENT] else outcome,
            *_difference_cells(furthest(pairs)),
            number(pd.Series([pair.time_ratio for pair in pairs]).dropna().median()),
        ]

    def _row_label(self, line: Section) -> str:
        row = self.study["experiments"].get(line["experiment"], {}).get("rows", {}).get(line["row"], {})
        return f"{row.get('label', line['row'])} ({line['experiment']})"

    def _method_label(self, line: Section) -> str:
        if line["task"] == "select":
            return "selection of parameters"
        label = self.study["methods"].get(line["method"], {}).get("label", line["method"])
        if (swept := line.get("sweep")) is not None:
            label += f" at {swept if isinstance(swept, str) else format(swept, ',.9g')}"
        return label + (", own features" if line.get("predictor") == "features" else "")


def totals(comparisons: Iterable[StudyComparison]) -> str:
    """Say how many results ran here, how many have a counterpart, and how they compare."""
    outcomes = tally(pair for comparison in comparisons for pair in comparison.pairs)
    paired = sum(outcomes[outcome] for outcome in (*JUDGED, *APART))
    ran = paired + outcomes[UNPAIRED]
    judged = ", ".join(f"{count(outcomes[outcome])} {outcome}" for outcome in JUDGED)
    sentences = [
        f"{count(ran)} result{'' if ran == 1 else 's'} ran here, {count(paired)} with a counterpart: {judged}."
    ]
    if apart := _amounts(outcomes, APART):
        sentences.append(f"Counted apart: {apart}.")
    if lost := _amounts(outcomes, (FAILED, NOT_RUN)):
        sentences.append(f"Jobs without a result: {lost}.")
    return " ".join(sentences)


def _amounts(outcomes: Counter[str], wanted: Iterable[str]) -> str:
    return ", ".join(f"{count(outcomes[outcome])} {outcome}" for outcome in wanted if outcomes[outcome])


def _difference_cells(pair: Pair | None) -> list[str]:
    """Return the metric, the seed and both values. Seven digits tell apart any two that are not identical."""
    if pair is None or pair.largest is None:
        return [BLANK] * 4
    seed = f"{pair.own['seed']:g}" if "seed" in pair.own else BLANK
    values = (f"{value:,.7g}".replace("-", "−") for value in (pair.largest.own, pair.largest.reference))
    return [pair.largest.metric, seed, *values]


def _origin(lines: list[Section]) -> str:
    commits, cpus = (dict.fromkeys(line.get(key, "unrecorded") for line in lines) for key in ("commit", "cpu"))
    return f"commit{'s' if len(commits) > 1 else ''} {listed(commits)}, on {listed(cpus)}"
