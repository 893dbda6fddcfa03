"""A study's results, as the exhibits look at them."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from gramless.report.numbers import BLANK, count, listed, plural
from gramless.report.origins import commits
from gramless.study.findings.claims import MIXED_CPUS, mixed_cpus, published_value
from gramless.study.planning.config import Section
from gramless.study.results import FAILED, OK
from gramless.study.tables import complete


@dataclass(frozen=True)
class Row:
    """One data set in one experiment."""

    experiment: str
    key: str
    label: str
    methods: dict[str, str]  # the label of each method that has jobs on it
    results: pd.DataFrame  # of the fits that ran
    selection: pd.DataFrame  # of the search for its parameters: no line, one line, or one for each seed
    traces: pd.DataFrame
    mark: str
    reason: str  # why nothing ran, or ""
    absent: dict[str, str]  # for each method that did not run or failed: which of the two, a colon, and why

    @property
    def mark_kind(self) -> str:
        return self.mark.partition(":")[0]

    @property
    def title(self) -> str:
        return f"{self.label} ({self.mark_kind})" if self.mark and not self.reason else self.label

    def size(self, name: str) -> str:
        """Format the largest value of a size, such as "train"."""
        return count(self.results[name].max())

    def sizes(self) -> list[str]:
        """Format the training rows, test rows and features, as lines of a heading."""
        return [f"{symbol} = {self.size(name)}" for symbol, name in (("n", "train"), ("m", "test"), ("d", "features"))]

    def status(self, method: str) -> str:
        """Return what stands in the cell of a method that has no results."""
        if method not in self.methods:
            return BLANK
        return self.absent.get(method, "not run").partition(":")[0]

    def of(self, method: str, predictor: str | None = None) -> pd.DataFrame:
        """Return one method's results, perhaps with one predictor alone."""
        results = self.results[self.results["method"] == method]
        return results if predictor is None else results[results["predictor"] == predictor]

    def predictor(self, method: str) -> str:
        """Return the predictor that stands for a method: the true kernel, unless it has only its own features."""
        return "features" if set(self.of(method)["predictor"]) == {"features"} else "kernel"

    def fits(self, method: str) -> pd.DataFrame:
        """Return one line for each of a method's fits, though it may be scored in two ways."""
        return self.of(method, self.predictor(method))

    def trace(self, name: str, method: str) -> pd.DataFrame:
        """Return one method's trace of this name."""
        return self.traces[(self.traces["trace"] == name) & (self.traces["method"] == method)]


@dataclass(frozen=True)
class View:
    """A study's configuration and results, by experiment and row."""

    preset: str
    study: Section
    datasets: Section
    figures: Section  # the published ones
    results: pd.DataFrame
    traces: pd.DataFrame
    _rows: dict[str, list[Row]] = field(default_factory=dict, init=False)  # by experiment

    def rows(self, experiment: str) -> Iterator[Row]:
        """Iterate over an experiment's rows."""
        if experiment not in self._rows:
            self._rows[experiment] = list(self._find_rows(experiment))
        return iter(self._rows[experiment])

    def _find_rows(self, experiment: str) -> Iterator[Row]:
        """Yield an experiment's rows. A cell in which any seed failed has no results and no traces, only its reason."""
        labels = self.methods(experiment)
        for key, entry in self._row_entries(experiment).items():
            found, traces = (
                t[(t["experiment"] == experiment) & (t["row"] == key)] for t in (self.results, self.traces)
            )
            ran, lost = found[complete(found)], found[found["status"] != OK]
            fits, selection = ran[ran["task"] != "select"], ran[ran["task"] == "select"]
            if (lost["status"] == FAILED).any():
                traces = traces.merge(ran[["method", "sweep"]].drop_duplicates())
            reason = "" if len(fits) else max(found["reason"], default="") or "no method joins this experiment."
            absent = {method: _absence(jobs, found) for method, jobs in lost.groupby("method", sort=False)}
            mark = max(found["mark"], default="")
            methods = {name: label for name, label in labels.items() if self._runs_on(name, key)}
            yield Row(experiment, key, entry["label"], methods, fits, selection, traces, mark, reason, absent)

    def _row_entries(self, experiment: str) -> Section:
        return self.study["experiments"].get(experiment, {}).get("rows", {})

    def _runs_on(self, method: str, row: str) -> bool:
        return row in self.study["methods"][method].get("rows", [row])

    def methods(self, *experiments: str) -> dict[str, str]:
        """Return the label of each method that has jobs on any row of these experiments."""
        labels = {}
        for name, entry in self.study["methods"].items():
            joined = set(experiments) & set(entry["experiments"])
            if any(self._runs_on(name, row) for experiment in joined for row in self._row_entries(experiment)):
                labels[name] = entry["label"]
        return labels

    def main_methods(self, experiment: str) -> dict[str, str]:
        """Return those of `methods` that stand in the paper's own table."""
        companions = self.companion_methods(experiment)
        return {name: label for name, label in self.methods(experiment).items() if name not in companions}

    def companion_methods(self, experiment: str) -> dict[str, str]:
        """Return those of `methods` that ask for the table beside the paper's."""
        entries = self.study["methods"]
        return {name: label for name, label in self.methods(experiment).items() if entries[name].get("companion")}

    def added_methods(self, experiment: str) -> dict[str, str]:
        """Return those of `main_methods` for which the paper gives no figure in this experiment."""
        in_paper = {method for figures in self.figures.get(experiment, {}).values() for method in figures}
        return {name: label for name, label in self.main_methods(experiment).items() if name not in in_paper}

    def published(self, row: Row, method: str, metric: str) -> list[float]:
        """Return the published figure and any deviation, or an empty list."""
        return published_value(self.figures, row.experiment, row.key, method, metric)

    def conditions(self, *experiments: str, timed: bool = True) -> str:
        """State the preset, seeds and threads for a caption. Mixed CPUs get a warning if times matter."""
        ran = self.results[self.results["experiment"].isin(experiments) & (self.results["status"] == "ok")]
        if ran.empty:
            return f"Preset {self.preset}."
        threads = plural(int(ran["threads"].max()), "thread")
        counts = _seed_counts(ran)["seeds"]
        seeds = plural(_usual_seeds([ran]), "seed") + (" unless noted" if counts.nunique() > 1 else "")
        mixed = [lines for _, lines in ran.groupby(["experiment", "row"]) if mixed_cpus(lines)]
        warning = f" Warning: {MIXED_CPUS}, and {self._incomparable(pd.concat(mixed))}." if timed and mixed else ""
        if len(made_by := commits(ran)) > 1:
            warning += f" Its results come from the commits {listed(made_by)}."
        cpus = listed(ran["cpu"].unique()) + ("; each data set has one of them" * (mixed_cpus(ran) and not mixed))
        return f"Preset {self.preset}: {seeds}, {threads}, {cpus}.{warning}"

    def _incomparable(self, ran: pd.DataFrame) -> str:
        """Name the methods that ran on another CPU than most results, unless all did."""
        odd = ran.loc[ran["cpu"] != ran["cpu"].mode().iloc[0], "method"].unique()
        if len(odd) == ran["method"].nunique():
            return "do not compare"
        labels = (self.study["methods"].get(method, {}).get("label", method) for method in odd)
        return f"those of {listed(labels)} do not compare with the rest"

    def data_notes(self, *experiments: str, sizes: bool = False, methods: Collection[str] | None = None) -> list[str]:
        """Return a note for each row that is marked or did not run; with `sizes`, for the others too.

        Each of `methods`, by default all, gets one if it is absent or has unusual seeds. Rows share equal notes.
        """
        rows = [row for experiment in experiments for row in self.rows(experiment)]
        labels = {key: label for key, label in self.methods(*experiments).items() if methods is None or key in methods}
        notes, usual = [], _usual_seeds(row.results for row in rows)
        for row in rows:
            if row.reason:
                notes.append((row.label, f"not run: {row.reason}"))
                continue
            namesakes = pd.concat([other.results for other in rows if other.label == row.label])
            shown = namesakes[namesakes["method"].isin(labels)]
            notes += [(row.label, note) for note in _shortfalls(row, shown, labels, usual)]
            if row.mark or sizes:
                size = f"{row.size('train')} training and {row.size('test')} test rows"
                parts = [row.mark, size if sizes and "test rows" not in row.mark else ""]
                notes.append((row.label, f"{'; '.join(filter(None, parts))}."))
        return shared_notes(notes, {row.label for row in rows})

    def companion_notes(self, experiment: str) -> list[str]:
        """Return a note for each of `companion_methods` that is absent or has another number of seeds."""
        rows = [row for row in self.rows(experiment) if not row.reason]
        labels, usual = self.companion_methods(experiment), _usual_seeds(row.results for row in rows)
        notes = [(row.label, note) for row in rows for note in _shortfalls(row, row.results, labels, usual)]
        return shared_notes(notes, {row.label for row in rows})

    def without(self, column: str, *values: str) -> Self:
        """Leave out some jobs, for an exhibit whose caption and notes must not mention them either."""
        results, traces = (table[~table[column].isin(values)] for table in (self.results, self.traces))
        return replace(self, results=results, traces=traces)


def shared_notes(notes: Iterable[tuple[str, str]], everyone: set[str]) -> list[str]:
    """Give each text once, after the labels of its rows. One about all of several rows needs no labels."""
    subjects: dict[str, list[str]] = {}
    for label, text in dict.fromkeys(notes):
        subjects.setdefault(text, []).append(label)
    return [
        text[0].upper() + text[1:] if len(labels) == len(everyone) > 1 else f"{listed(labels)}, {text}"
        for text, labels in subjects.items()
    ]


def added_sentence(labels: Collection[str]) -> str:
    """Say which methods of a table are not the paper's."""
    return f"{listed(labels)} {'is' if len(labels) == 1 else 'are'} added here, and not in the paper's table."


def _usual_seeds(tables: Iterable[pd.DataFrame]) -> int:
    """Return the number of seeds that most cells have, or the larger of two that are as common."""
    cells = Counter(seeds for results in tables for seeds in _seed_counts(results)["seeds"])
    return max(cells, key=lambda seeds: (cells[seeds], seeds), default=0)


def _shortfalls(row: Row, results: pd.DataFrame, labels: dict[str, str], usual: int) -> Iterator[str]:
    """Yield a note for each of these methods that is absent from the row, or has not the usual number of seeds."""
    yield from (f"{labels[key]}, {why}" for key, why in row.absent.items() if key in labels and key in row.methods)
    yield from _other_seeds(results, labels, usual)


def _seed_counts(results: pd.DataFrame) -> pd.DataFrame:
    """Return one line for each cell, with its number of seeds."""
    cells = results[results["task"] != "select"].groupby(
        ["experiment", "row", "method", "sweep"], dropna=False, sort=False
    )
    return cells["seed"].nunique().reset_index(name="seeds")


def _other_seeds(results: pd.DataFrame, labels: dict[str, str], usual: int) -> Iterator[str]:
    """Yield a note for each unusual number of seeds, with its methods and swept values unless it holds for all."""
    cells = _seed_counts(results)
    short = cells[(cells["seeds"] != usual) & cells["method"].isin(labels)]
    alike: dict[tuple[int, str], list[str]] = {}  # the methods that have so many seeds at the same places
    for (seeds, method), few in short.groupby(["seeds", "method"], sort=False):
        sizes = sorted(few["sweep"].dropna().unique())
        is_everywhere = len(few) == (cells["method"] == method).sum()
        where = f" at {listed(map(count, sizes))}" if sizes and not is_everywhere else ""
        alike.setdefault((seeds, where), []).append(method)
    for (seeds, where), methods in sorted(alike.items()):
        who = "" if cells["method"].isin(methods).all() else f" for {listed(labels[key] for key in methods)}"
        yield f"{plural(seeds, 'seed')}{who}{where}."


def _absence(lost: pd.DataFrame, found: pd.DataFrame) -> str:
    first = lost.iloc[0]
    if first["status"] != FAILED:
        return f"{first['status']}: {first['reason']}"
    own = found[found["method"] == first["method"]]
    # A seed's selection bears the name of a method, and counts as one job with that method's fit.
    failures, jobs = (len(lines.drop_duplicates(["sweep", "seed"])) for lines in (lost, own))
    return f"{FAILED}: in {failures} of {plural(jobs, 'job')}, {first['reason']}"
