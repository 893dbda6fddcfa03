"""From Snakemake's merged configuration to checked settings, with one preset applied."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gramless.study.data.own import own_dataset
from gramless.study.errors import StudyError
from gramless.study.methods import method_class, method_names
from gramless.study.planning.schema import parse_yaml, require_known, validate

Section = dict[str, Any]

COMMITTED = Path("reports", "workstation")  # the report that is kept in the repository
REFERENCE = Path("resources", "reference")  # a copy of its results, in a folder that no run writes to
REFERENCE_PRESET = "workstation"

_FORMAT_KEYS = {
    "delimited": ["label", "separator", "comment", "header", "categories"],
    "heights": ["array", "stride", "size"],
}


@dataclass(frozen=True)
class Config:
    preset: str
    description: str
    mirror: Path | None
    publishers: bool
    datasets: dict[str, Section]
    studies: dict[str, Section]  # every study, with the preset's changes
    default_studies: list[str]
    published: dict[str, Section]
    cluster: Section
    job_time_limit: float | None
    start_from: Path | None = None
    publishers_asked_for: bool = False  # by the user, and not only by the preset


def load_config(raw: Section, schemas: Path) -> Config:
    """Check all of `raw`, the presets that are not in use too, and apply the one that is."""
    top, dataset, study = (parse_yaml(schemas / f"{name}.yaml") for name in ("config", "dataset", "study"))
    validate(raw, top)
    preset = raw["preset"]
    require_known(preset, raw["presets"], "preset", "the config")
    for name, entry in raw["datasets"].items():
        validate(entry, dataset, f"datasets.{name}")
        _check_dataset(name, entry)

    own = {name: own_dataset(name, entry) for name, entry in raw["own_data"].items()}
    if taken := own.keys() & raw["datasets"].keys():
        raise StudyError(f"own_data.{min(taken)} has the name of a data set in the registry. Choose another.")
    studies = {}
    for name in top["properties"]["studies"]["items"]["enum"]:
        rules = {**study, "$defs": study["$defs"] | parse_yaml(schemas / f"{name}.yaml")}
        base = {key: value for key, value in raw[name].items() if key != "presets"}
        changes = raw[name].get("presets", {})
        studies[name] = _checked(base, {}, rules, raw["datasets"], name)
        for other, change in changes.items():
            require_known(other, raw["presets"], "preset", f"{name}.presets")
            changed = _checked(base, change, rules, raw["datasets"], f"{name}.presets.{other}")
            if other == preset:
                studies[name] = changed

    datasets = raw["datasets"] | own
    for section in ("datasets", "own_data"):
        for name, entry in raw[section].items():
            _join(name, f"{section}.{name}", entry.get("joins", {}), datasets[name], studies, schemas)

    chosen = raw["presets"][preset]
    publishers = chosen["publishers"] if raw["publishers"] is None else raw["publishers"] in (True, "true")
    return Config(
        preset=preset,
        description=chosen["description"],
        mirror=_mirror(raw),
        publishers=publishers,
        datasets=datasets,
        studies=studies,
        default_studies=raw["studies"],
        published=raw["published"],
        cluster=raw["cluster"],
        job_time_limit=raw["job_time_limit"],
        start_from=_start_from(raw, studies, project=schemas.parents[1]),
        publishers_asked_for=publishers and raw["publishers"] is not None,
    )


def merged(base: Section, change: Section) -> Section:
    """Merge mappings at every depth. A value of null removes its key."""
    result = {}
    for key, value in (base | change).items():
        if isinstance(value, dict):
            under = base.get(key) if key in change else None
            result[key] = merged(under if isinstance(under, dict) else {}, value)
        elif value is not None:
            result[key] = value
    return result


def _join(name: str, where: str, joins: Section, dataset: Section, studies: dict[str, Section], schemas: Path) -> None:
    """Give a data set a row in each experiment that it names."""
    known = [f"{study}.{experiment}" for study, content in studies.items() for experiment in content["experiments"]]
    for place, parameters in joins.items():
        require_known(place, known, "experiment", f"{where}.joins")
        study, experiment = place.split(".")
        parameters = parameters or studies[study]["own_parameters"]
        validate(parameters, parse_yaml(schemas / f"{study}.yaml")["parameters"], f"{where}.joins.{place}")
        if study == "mcm" and dataset.get("regression"):
            raise StudyError(f"{where} is a regression, and the study 'mcm' needs classes.")
        row = {"label": dataset["title"], "data": name, "parameters": parameters}
        if studies[study]["experiments"][experiment].get("balanced") and "balanced_rows" in dataset:
            row["train"] = dataset["balanced_rows"]
        studies[study]["experiments"][experiment]["rows"][name] = row


def _mirror(raw: Section) -> Path | None:
    folder = raw["mirror"] or os.environ.get("GRAMLESS_MIRROR")
    if not folder:
        return None
    mirror = Path(folder).expanduser().resolve()
    if not mirror.is_dir():
        raise StudyError(f"the mirror {folder!r} is not a folder.")
    return mirror


def _start_from(raw: Section, studies: Iterable[str], project: Path) -> Path | None:
    given = raw["start_from"]
    if given is None:
        return None
    folder = project / REFERENCE if given == "committed" else Path(given).expanduser()
    # Its tables may be gone for a moment while this very run replaces them, but its folders stay.
    if not any((folder / study).is_dir() for study in studies):
        raise StudyError(f"start_from: {given!r} is not a report's folder, such as reports/workstation.")
    return folder


def _check_dataset(name: str, entry: Section) -> None:
    if ("generator" in entry) == ("files" in entry and "format" in entry):
        raise StudyError(f"datasets.{name} needs either `files` and `format`, or `generator`.")
    kind = entry.get("format", {}).get("kind")
    for key in entry.get("format", {}):
        require_known(key, ["kind", *_FORMAT_KEYS.get(kind, [])], "key", f"datasets.{name}.format of kind {kind}")
    if kind == "frame" and (len(entry["files"]) > 1 or "standardise" not in entry.get("scaling", {})):
        raise StudyError(f"datasets.{name} is a frame, so it needs one file and `scaling: {{standardise: true}}`.")
    if "image" in entry and math.prod(entry["image"]) != entry["shape"][1]:
        raise StudyError(f"datasets.{name}.image does not multiply to its {entry['shape'][1]:,} features.")
    if entry.get("target", 0) >= entry["shape"][1]:
        raise StudyError(f"datasets.{name}.target is not among its {entry['shape'][1]:,} features, counted from 0.")
    wanted, rows = entry["split"]["train"] + entry["split"]["test"], entry["shape"][0]
    if wanted > rows:
        raise StudyError(f"datasets.{name}.split asks for {wanted:,} rows, and its shape has {rows:,}.")


def _checked(base: Section, change: Section, rules: Section, datasets: Section, where: str) -> Section:
    study = merged(base, change)
    validate(study, rules, where)
    # A method or an experiment that null has removed may still be named: it then has no jobs.
    declared = {part: base[part] | study[part] for part in ("methods", "experiments")}
    for name, method in study["methods"].items():
        here = f"{where}.methods.{name}"
        if "solver" in method:
            require_known(method["solver"], method_names(), "solver", here)
        for setting in method.get("settings", {}) if "solver" in method else ():
            require_known(setting, method_class(method["solver"])().get_params(), "key", f"{here}.settings")
        for experiment in method["experiments"]:
            require_known(experiment, declared["experiments"], "experiment", here)
    if "selection" in study:
        require_known(study["selection"]["solver"], method_names(), "solver", f"{where}.selection")
    settings = {"train"}.union(*(method.get("settings", {}) for method in study["methods"].values()))
    for name, experiment in study["experiments"].items():
        for swept in experiment.get("sweep", {}):
            require_known(swept, sorted(settings), "key", f"{where}.experiments.{name}.sweep")
        if "paced_by" in experiment:
            require_known(experiment["paced_by"], declared["methods"], "method", f"{where}.experiments.{name}.paced_by")
        for key, row in experiment["rows"].items():
            here = f"{where}.experiments.{name}.rows.{key}"
            for method in row["skip"] if isinstance(row.get("skip"), dict) else ():
                require_known(method, declared["methods"], "method", f"{here}.skip")
            before = base["experiments"].get(name, {})  # a preset's sweep may drop a value that has its own seeds
            places = (row, experiment, before.get("rows", {}).get(key, {}), before)
            swept = [str(value) for place in places for values in place.get("sweep", {}).values() for value in values]
            for limited in row["seeds"] if isinstance(row.get("seeds"), dict) else ():
                require_known(str(limited), [*declared["methods"], *swept], "method or swept value", f"{here}.seeds")
            for entry in (row, row.get("fallback", row)):
                require_known(entry["data"], datasets, "data set", here)
    for name, claim in study["claims"].items():
        _check_claim(claim, declared, f"{where}.claims.{name}")
    return study


def _check_claim(claim: Section, declared: Section, where: str) -> None:
    if "sampling_errors" in claim["accept"] and (
        claim.get("against") != "published" or claim.get("relation") == "ratio"
    ):
        raise StudyError(f"{where}: sampling_errors applies only to a difference from a published figure.")
    exempt = [exemption.get("where") for exemption in claim.get("not_tested", [])]
    for picked in (claim["where"], claim.get("against"), *exempt):
        for key in ("experiment", "method"):
            names = picked.get(key, []) if isinstance(picked, dict) else []
            for name in names if isinstance(names, list) else [names]:
                require_known(name, declared[f"{key}s"], key, where)
