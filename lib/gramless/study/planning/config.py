"""From Snakemake's merged configuration to checked settings, with one preset applied."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from gramless.study.data.own import own_dataset
from gramless.study.errors import StudyError
from gramless.study.planning.joins import Join, declared_joins
from gramless.study.planning.names import check_names
from gramless.study.planning.schema import Section, parse_yaml, require_known, validate

COMMITTED = Path("reports", "workstation")  # the report that is kept in the repository
REFERENCE = Path("resources", "reference")  # a copy of its results, in a folder that no run writes to
REFERENCE_PRESET = "workstation"

_FORMAT_KEYS = {
    "delimited": ["label", "separator", "comment", "header", "categories"],
    "heights": ["array", "stride", "size"],
}


@dataclass(frozen=True)
class Config:
    """The checked configuration of a run."""

    preset: str
    description: str
    output: Path
    mirror: Path | None
    publishers: bool
    datasets: dict[str, Section]
    studies: dict[str, Section]  # every study, with the preset's changes
    default_studies: list[str]
    published: dict[str, Section]
    cluster: Section
    job_time_limit: float | None
    reference: Path  # the folder of the committed results
    start_from: Path | None
    publishers_given: bool | None  # the user's own choice, which wins over the preset's
    verify: list[str]  # patterns for the paths of the committed jobs that this target runs again
    changed_rules: list[str]  # those that concern every study

    @property
    def reports(self) -> Path:
        return self.output / self.preset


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
    datasets = raw["datasets"] | own
    joins = declared_joins(raw, datasets)
    studies = {}
    for name in top["properties"]["studies"]["items"]["enum"]:
        rules = {**study, "$defs": study["$defs"] | parse_yaml(schemas / f"{name}.yaml")}
        studies[name] = _with_preset(raw, name, rules, datasets, [join for join in joins if join.study == name])
    experiments = [f"{name}.{experiment}" for name, entry in studies.items() for experiment in entry["experiments"]]
    for join in joins:
        require_known(join.place, experiments, "experiment", f"{join.where}.joins")

    chosen, reference = raw["presets"][preset], schemas.parents[1] / REFERENCE
    publishers_given = None if raw["publishers"] is None else raw["publishers"] in (True, "true")
    return Config(
        preset=preset,
        description=chosen["description"],
        output=Path(raw["output"]).expanduser(),
        mirror=_mirror(raw),
        publishers=chosen["publishers"] if publishers_given is None else publishers_given,
        datasets=datasets,
        studies=studies,
        default_studies=raw["studies"],
        published=raw["published"],
        cluster=raw["cluster"],
        job_time_limit=raw["job_time_limit"],
        reference=reference,
        start_from=_start_from(raw, studies, reference),
        publishers_given=publishers_given,
        verify=raw["verify"],
        changed_rules=raw.get("changed_rules", []),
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


def _with_preset(raw: Section, name: str, rules: Section, datasets: Section, joins: list[Join]) -> Section:
    """Check a study under each of its presets, and return it under the one in use."""
    base = {key: value for key, value in raw[name].items() if key != "presets"}

    def checked(change: Section, where: str) -> Section:
        study = merged(base, change)
        for join in joins:
            join.add_to(study, rules["$defs"])
        validate(study, rules, where)
        check_names(study, base, datasets, where)
        return study

    chosen = checked({}, name)
    for preset, change in raw[name].get("presets", {}).items():
        require_known(preset, raw["presets"], "preset", f"{name}.presets")
        changed = checked(change, f"{name}.presets.{preset}")
        if preset == raw["preset"]:
            chosen = changed
    return chosen


def _mirror(raw: Section) -> Path | None:
    folder = raw["mirror"] or os.environ.get("GRAMLESS_MIRROR")
    if not folder:
        return None
    mirror = Path(folder).expanduser().resolve()
    if not mirror.is_dir():
        raise StudyError(f"the mirror {folder!r} is not a folder.")
    return mirror


def _start_from(raw: Section, studies: Iterable[str], reference: Path) -> Path | None:
    given = raw["start_from"]
    if given is None:
        return None
    folder = reference if given == "committed" else Path(given).expanduser()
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
