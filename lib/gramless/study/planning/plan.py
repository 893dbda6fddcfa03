"""The jobs of a study: one for each experiment, row, method, swept value and seed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from gramless.study.data.sources import why_unobtainable
from gramless.study.methods import method_module, why_not_installed
from gramless.study.planning.config import Config, Section, merged
from gramless.study.planning.costs import Cost, job_cost
from gramless.study.planning.digest import code_digest


@dataclass(frozen=True)
class Job:
    """`spec` is all that the job's process is told, so only a change in it reruns the job."""

    path: str  # of its result, under results/<preset>/
    spec: Section
    labels: Section  # its columns in the results table
    threads: int
    cost: Cost
    selection: str | None = None  # the path of the result that chooses its parameters, or sets its pace
    reason: str | None = None  # why it cannot run, where that is known before the run


def plan_study(config: Config, name: str) -> list[Job]:
    study = config.studies[name]
    return [
        job
        for key, experiment in study["experiments"].items()
        for row in experiment["rows"]
        for job in _row_jobs(config, name, key, row)
    ]


def _row_jobs(config: Config, name: str, key: str, row_key: str) -> Iterator[Job]:
    study = config.studies[name]
    experiment = study["experiments"][key]
    row = _obtainable_row(config, experiment["rows"][row_key])
    if why_not_installed((fallback := experiment.get("fallback", {})).get("without")):
        row = merged(row, {"settings": fallback["settings"]}) | {"second_mark": fallback["mark"]}
    data, reason = _data_spec(config, experiment, row), _why_not(config, row["data"])
    folder, threads = f"{name}/{key}/{row_key}/{row['data']}", experiment.get("threads", 1)
    labels = {"study": name, "experiment": key, "row": row_key, "data": row["data"]}
    labels["mark"] = _mark(config, experiment, row, data)
    settings = merged(merged(study["settings"], experiment.get("settings", {})), row.get("settings", {}))
    shared: Section = {"data": data, "shared": settings}
    dataset = config.datasets[row["data"]]
    classes = 2 if data["positive"] or data["regression"] else 10  # their number is not known before the data are
    cost = partial(job_cost, features=dataset["shape"][1], classes=classes, threads=threads)

    selection = None
    if row.get("parameters") == "select":
        solver, settings = study["selection"]["solver"], study["selection"]["settings"]
        selection = f"{folder}/selection.json"
        spec = _spec(name, "select", solver, **shared, method=solver, settings={}, selection=settings, seed=0)
        yield Job(selection, spec, labels | {"task": "select", "method": solver}, threads, cost(spec), None, reason)
        shared["selected"] = [parameter for parameter, grid in settings.items() if isinstance(grid, list)]
    else:
        shared["parameters"] = row.get("parameters", {})

    methods = {method: entry for method, entry in study["methods"].items() if key in entry["experiments"]}
    for method, entry in methods.items():
        variants = _variants(row.get("sweep", experiment.get("sweep", {})), entry.get("settings", {}), data)
        task = entry.get("task", experiment["task"])
        repeats = [
            (*variant, seed) for variant in variants for seed in range(_seeds(experiment, row, method, variant[0]))
        ]
        for value, change, seed in repeats:
            first = None if task == "tuned" else selection  # that task selects for itself
            if (pacer := experiment.get("paced_by")) in methods and method != pacer:
                first, change = f"{folder}/{pacer}/seed{seed}.json", change | {"selected": ["pace_seconds"]}
            spec = _spec(name, task, entry.get("solver"), **shared | change, method=method, seed=seed)
            path = f"{folder}/{method}/{'' if value is None else f'{value}/'}seed{seed}.json"
            own = {"task": task, "method": method, "sweep": value, "seed": seed}
            yield Job(
                path,
                spec,
                labels | own,
                threads,
                cost(spec),
                first,
                reason or why_not_installed(entry.get("needs")) or row.get("skip", {}).get(method),
            )


def _seeds(experiment: Section, row: Section, method: str, swept: object) -> int:
    """A row may lower the number, for all its jobs or for some. A method never has more than its pacer."""
    most, limits = experiment["seeds"], row.get("seeds", {})
    if isinstance(limits, int):
        return min(most, limits)
    return min(most, *(limits.get(key, most) for key in (method, swept, experiment.get("paced_by"))))


def _spec(study: str, task: str, solver: str | None, **entries: object) -> Section:
    module = f"gramless.study.{study}.{task}"
    digest = code_digest("gramless.study.running.job", module, *([method_module(solver)] if solver else []))
    return {"task": module, "solver": solver, **entries, "digest": digest}


def _variants(sweep: Section, settings: Section, data: Section) -> list[tuple[object, Section]]:
    """A sweep varies the training size, or a setting. A method without that setting runs once."""
    for swept, values in sweep.items():
        if swept == "train":
            sizes = [size for size in values if size <= data["train"]] or [data["train"]]
            return [(size, {"settings": settings, "data": data | {"train": size}}) for size in sizes]
        if swept in settings:
            return [(value, {"settings": settings | {swept: value}}) for value in values]
    return [(None, {"settings": settings})]


def _why_not(config: Config, data: str) -> str | None:
    return why_unobtainable(config.datasets[data], config.mirror, config.publishers)


def _obtainable_row(config: Config, row: Section) -> Section:
    """The row as it is, or its fallback if no source for its data is open."""
    if "fallback" not in row or not _why_not(config, row["data"]):
        return row
    dataset = config.datasets[row["fallback"]["data"]]
    stand_in = {} if "mark" in dataset else {"mark": {"kind": "stand-in", "note": dataset["title"]}}
    return row | stand_in | row["fallback"]


def _data_spec(config: Config, experiment: Section, row: Section) -> Section:
    dataset = config.datasets[row["data"]]
    split, balanced = dataset["split"], experiment.get("balanced", False)
    given = split.get("given", False) and not row.get("reshuffle", False)
    sizes = {part: min(split[part], row.get(part, experiment.get(part, split[part]))) for part in ("train", "test")}
    return {
        "name": row["data"],
        **sizes,
        "boundary": split["train"] if given else None,
        # Parameters selected on one split's training rows must never meet those rows in a test.
        "one_split": row.get("parameters") == "select",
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
    """How the row's data differ from the paper's, or "" if they do not."""
    dataset = config.datasets[row["data"]]
    given = row.get("mark"), dataset.get("mark"), row.get("second_mark")
    marks = [f"{mark['kind']}: {mark['note']}" for mark in given if mark]
    split = dataset["split"]
    smaller = data["train"] < split["train"] or data["test"] < split["test"]
    if smaller and not marks and "train" not in experiment.get("sweep", {}):
        sizes = f"{data['train']:,} of {split['train']:,} training and {data['test']:,} of {split['test']:,} test"
        marks.append(f"subset: {sizes} rows")
    return "; ".join(marks)
