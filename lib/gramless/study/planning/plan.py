"""The jobs of a study: one for each experiment, row, method, swept value and seed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from gramless.study.data.sources import why_unobtainable
from gramless.study.methods import method_module, why_not_installed
from gramless.study.planning.budgets import pace_column
from gramless.study.planning.config import Config, Section, merged
from gramless.study.planning.costs import Cost, job_cost
from gramless.study.planning.digest import code_digest
from gramless.study.planning.earlier import EarlierResults, fingerprint
from gramless.study.planning.recorded import recorded_core_seconds

_ASSUMED_CLASSES = 10  # for the costs, since their number is not known before the data are


@dataclass(frozen=True)
class Job:
    """`spec` is all that the job's process is told. A result is good for as long as that stays the same."""

    path: str  # of its result, under results/<preset>/
    spec: Section
    labels: Section  # its columns in the results table
    threads: int
    cost: Cost
    selection: str | None = None  # the path of the result that chooses its parameters, or sets its pace
    reason: str | None = None  # why it cannot run, where that is known before the run
    earlier: bool = False  # whether its result is taken from those that the run starts from

    @property
    def runs(self) -> bool:
        return not self.reason and not self.earlier

    @property
    def entry(self) -> Section:
        """What aggregation needs to know of it."""
        return {"path": self.path, "labels": self.labels, "reason": self.reason, "earlier": self.earlier}


def plan_study(config: Config, name: str, earlier: EarlierResults | None = None) -> list[Job]:
    """List all the jobs of a study."""
    earlier = earlier or EarlierResults.of(config, name)
    jobs = []
    for key, experiment in config.studies[name]["experiments"].items():
        for row in experiment["rows"]:
            jobs += _RowPlan(config, earlier, name, key, row).jobs()
    return jobs


@dataclass(frozen=True)
class _RowPlan:
    """One row of one experiment."""

    config: Config
    earlier: EarlierResults
    study_key: str
    experiment_key: str
    row_key: str

    @property
    def study(self) -> Section:
        return self.config.studies[self.study_key]

    @property
    def experiment(self) -> Section:
        return self.study["experiments"][self.experiment_key]

    def jobs(self) -> list[Job]:
        """List the jobs of the best edition of the row that can run here, or that the earlier results have."""
        for row, can_run in self._editions():
            jobs = self._with_earlier_results(row, list(self._edition_jobs(row)))
            if can_run or any(job.earlier for job in jobs):
                break
        return jobs

    def _editions(self) -> Iterator[tuple[Section, bool]]:
        """Yield the row and then its fallbacks for lack of a package or of data, each with whether it is usable."""
        row = self.experiment["rows"][self.row_key]
        by_data = [(row, "fallback" not in row or not self._why_no_data(row["data"]))]
        if "fallback" in row:
            dataset = self.config.datasets[row["fallback"]["data"]]
            stand_in = {} if "mark" in dataset else {"mark": {"kind": "stand-in", "note": dataset["title"]}}
            by_data.append((row | stand_in | row["fallback"], True))
        fallback = self.experiment.get("fallback", {})
        has_package = not why_not_installed(fallback.get("without"))
        for edition, has_data in by_data:
            yield edition, has_data and has_package
            if fallback:
                yield merged(edition, {"settings": fallback["settings"]}) | {"second_mark": fallback["mark"]}, has_data

    def _is_joined_by(self, method: Section) -> bool:
        return self.experiment_key in method["experiments"] and self.row_key in method.get("rows", [self.row_key])

    def _why_no_data(self, data: str) -> str | None:
        """Say why the data cannot be had.

        What an earlier run lacked is downloaded only on request: more seeds must not start other work.
        """
        config = self.config
        unasked = not config.publishers_given and self.earlier.lacked(self.experiment_key, self.row_key, data)
        return why_unobtainable(config.datasets[data], config.mirror, config.publishers and not unasked)

    def _edition_jobs(self, row: Section) -> Iterator[Job]:
        study, experiment = self.study, self.experiment
        settings = merged(merged(study["settings"], experiment.get("settings", {})), row.get("settings", {}))
        shared: Section = {"data": _data_spec(self.config, experiment, row), "shared": settings}
        no_data = self._why_no_data(row["data"])
        folder = f"{self.study_key}/{self.experiment_key}/{self.row_key}/{row['data']}"

        selections: list[str] = []  # one for all seeds, or one for each
        if selected := self._selected(row):
            for job in self._selection_jobs(row, shared, folder, no_data):
                selections.append(job.path)
                yield job
            shared["selected"] = selected
        if isinstance(parameters := row.get("parameters", {}), dict):
            shared["parameters"] = {name: value for name, value in parameters.items() if name not in selected}
        elif parameters != "select":  # a word that the task understands
            shared["parameters"] = parameters

        methods = {key: entry for key, entry in study["methods"].items() if self._is_joined_by(entry)}
        pacer = experiment.get("paced_by")
        sweep = (experiment | row).get("sweep", {})
        for method, entry in methods.items():
            task = entry.get("task", experiment["task"])
            reason = _why_skipped(row, method) or no_data or why_not_installed(entry.get("needs"))
            paced = pacer in methods and method != pacer
            variants = _variants(sweep, entry.get("settings", {}), shared["data"])
            for value, change in variants:
                searched = _searched_size(settings, variants, change) if task == "search" else None
                for seed in range(_seeds(experiment, row, method, value, searched)):
                    entries = shared | change
                    first = None
                    if selections and task != "tuned":  # that task selects for itself
                        first = selections[seed % len(selections)]
                    if paced:
                        first = f"{folder}/{pacer}/seed{seed}.json"
                        entries["selected"] = [*selected, pace_column(settings)]  # a pacer repeats its parameters
                    if searched:
                        first = f"{folder}/{method}/{searched}/seed{seed}.json"
                        entries |= {"selected": ["best_draw"], "parameters": {"searched_rows": searched}}
                    spec = _spec(self.study_key, task, entry.get("solver"), **entries, method=method, seed=seed)
                    path = f"{folder}/{method}/{'' if value is None else f'{value}/'}seed{seed}.json"
                    labels = {"task": task, "method": method, "sweep": value, "seed": seed}
                    yield self._job(row, path, spec, labels, first, reason)

    def _selected(self, row: Section) -> list[str]:
        """Name the parameters that a selection supplies: all that it has a grid for, or those that ask for it."""
        parameters = row.get("parameters", {})
        if parameters == "select":
            return [name for name, grid in self.study["selection"]["settings"].items() if isinstance(grid, list)]
        if isinstance(parameters, str):
            return []
        return [name for name, value in parameters.items() if value == "select"]

    def _selection_jobs(self, row: Section, shared: Section, folder: str, no_data: str | None) -> Iterator[Job]:
        """Yield the selections.

        A selection must never see rows that a test has. So a row with a split for each seed selects in each.
        """
        solver, grids = self.study["selection"]["solver"], self.study["selection"]["settings"]
        one_split = shared["data"]["one_split"]
        reason = _why_skipped(row, None) or no_data
        for seed in range(1 if one_split else _seeds(self.experiment, row, None)):
            entries: Section = shared | {"method": solver, "settings": {}, "selection": grids, "seed": seed}
            spec = _spec(self.study_key, "select", solver, **entries)
            labels = {"task": "select", "method": solver} | ({} if one_split else {"seed": seed})
            yield self._job(row, f"{folder}/selection{seed or ''}.json", spec, labels, None, reason)

    def _job(self, row: Section, path: str, spec: Section, own: Section, first: str | None, reason: str | None) -> Job:
        dataset = self.config.datasets[row["data"]]
        threads = self.experiment.get("threads", 1)
        classes = 2 if spec["data"]["positive"] or spec["data"]["regression"] else _ASSUMED_CLASSES
        # The job that it follows supplies parameters, so that job's settings decide this result too.
        decisive = spec | {"selection": self.study["selection"]} if first and self._selected(row) else spec
        labels = {
            "study": self.study_key,
            "experiment": self.experiment_key,
            "row": self.row_key,
            "data": row["data"],
            "mark": _mark(self.config, self.experiment, row, _data_spec(self.config, self.experiment, row)),
            **own,
            "fingerprint": fingerprint(decisive, dataset),
        }
        recorded = recorded_core_seconds(self.config.reference / self.study_key / "results.csv.gz")
        cost = job_cost(spec, dataset["shape"][1], classes, threads, recorded.get(labels["fingerprint"]))
        return Job(path, spec | {"fingerprint": labels["fingerprint"]}, labels, threads, cost, first, reason)

    def _with_earlier_results(self, row: Section, jobs: list[Job]) -> list[Job]:
        """Mark the jobs that are answered.

        A job with a result file of its own stays with that, and reruns by the usual rules.
        """
        if not self.earlier.lines:
            return jobs
        answers: dict[str, list[Section]] = {}
        for job in jobs:
            skipped = _why_skipped(row, job.labels["method"])
            has_file = not job.reason and Path("results", self.config.preset, job.path).exists()
            if not skipped and not has_file and (lines := self.earlier.answer(job.labels)):
                answers[job.path] = lines
        return [_given(job, answers) for job in jobs]


def _given(job: Job, answers: dict[str, list[Section]]) -> Job:
    """Return the job, once the earlier results have answered it, or the job that it follows."""
    if job.path in answers:
        return replace(job, earlier=True, selection=None, reason=None)
    if job.selection not in answers:
        return job
    chosen = {name: answers[job.selection][0].get(name) for name in job.spec["selected"]}
    return replace(job, selection=None, spec=job.spec | {"parameters": job.spec.get("parameters", {}) | chosen})


def _why_skipped(row: Section, method: str | None) -> str | None:
    """Return the reason to skip a method. `skip` is one reason for the whole row, or one for each of some methods."""
    skip = row.get("skip", {})
    return skip if isinstance(skip, str) else skip.get(method)


def _seeds(experiment: Section, row: Section, method: str | None, *swept: object) -> int:
    """Count a job's seeds.

    A row may multiply the number, and limit it for all its jobs or some. A job has no more than one it follows.
    """
    most, limits = experiment["seeds"] * row.get("seed_factor", 1), row.get("seeds", {})
    if isinstance(limits, int):
        return min(most, limits)
    return min(most, *(limits.get(key, most) for key in (method, *swept, experiment.get("paced_by"))))


def _searched_size(settings: Section, variants: list[tuple[object, Section]], own: Section) -> int | None:
    """Return the smaller training size whose search a job follows, or None if it searches for itself."""
    limit = settings.get("search_up_to", math.inf)
    searched = [size for _, change in variants if "data" in change and (size := change["data"]["train"]) <= limit]
    return max(searched) if searched and own["data"]["train"] > limit else None


def _spec(study: str, task: str, solver: str | None, **entries: object) -> Section:
    module = f"gramless.study.{study}.{task}"
    digest = code_digest("gramless.study.running.job", module, *([method_module(solver)] if solver else []))
    return {"task": module, "solver": solver, **entries, "digest": digest}


def _variants(sweep: Section, settings: Section, data: Section) -> list[tuple[object, Section]]:
    """List a method's variants.

    A sweep varies the training size, or a setting. A method without that setting runs once.
    """
    for swept, values in sweep.items():
        if swept == "train":
            sizes = [size for size in values if size <= data["train"]] or [data["train"]]
            return [(size, {"settings": settings, "data": data | {"train": size}}) for size in sizes]
        if swept in settings:
            return [(value, {"settings": settings | {swept: value}}) for value in values]
    return [(None, {"settings": settings})]


def _data_spec(config: Config, experiment: Section, row: Section) -> Section:
    dataset = config.datasets[row["data"]]
    split, balanced = dataset["split"], experiment.get("balanced", False)
    given = split.get("given", False) and not row.get("reshuffle", False)
    sizes = {part: min(split[part], row.get(part, experiment.get(part, split[part]))) for part in ("train", "test")}
    return {
        "name": row["data"],
        **sizes,
        "boundary": split["train"] if given else None,
        "one_split": row.get("parameters") == "select" and not row.get("reshuffle", False),
        "positive": row.get("positive", dataset.get("positive")),
        "balanced": balanced,
        "regression": dataset.get("regression", False),
        "target": dataset.get("target"),
        "image": dataset.get("image"),
        "components": experiment.get("components"),
        "rows": dataset["shape"][0],
        "scaling": {"standardise": True} if balanced else row.get("scaling", dataset.get("scaling")),
        "precision": experiment.get("precision", "float64"),
    }


def _mark(config: Config, experiment: Section, row: Section, data: Section) -> str:
    """Say how the row's data differ from the paper's, or return "" if they do not."""
    dataset = config.datasets[row["data"]]
    given = row.get("mark"), dataset.get("mark"), row.get("second_mark")
    marks = [f"{mark['kind']}: {mark['note']}" for mark in given if mark]
    split = dataset["split"]
    parts = {"train": "training", "test": "test"}
    smaller = [f"{data[part]:,} of {split[part]:,} {name}" for part, name in parts.items() if data[part] < split[part]]
    if smaller and not marks and "train" not in experiment.get("sweep", {}):
        marks.append(f"subset: {' and '.join(smaller)} rows")
    return "; ".join(marks)
