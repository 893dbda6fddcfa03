"""Checks that the names in a study lead somewhere. A schema cannot express those."""

from dataclasses import fields

from gramless.study.errors import StudyError
from gramless.study.methods import is_users_own, method_class, method_names
from gramless.study.planning.schema import Section, require_known


def check_names(study: Section, base: Section, datasets: Section, where: str) -> None:
    """Check a study that a preset has changed. `base` is the same study before those changes."""
    # What null has removed may still be named: it then has no jobs.
    declared = {part: base[part] | study[part] for part in ("methods", "experiments")}
    for name, method in study["methods"].items():
        _check_method(method, study, base, f"{where}.methods.{name}")
    if "selection" in study:
        _check_solver(study["selection"]["solver"], {}, f"{where}.selection")
    settings = {"train"}.union(*(method.get("settings", {}) for method in study["methods"].values()))
    for name, experiment in study["experiments"].items():
        here = f"{where}.experiments.{name}"
        for swept in experiment.get("sweep", {}):
            require_known(swept, sorted(settings), "key", f"{here}.sweep")
        if "paced_by" in experiment:
            require_known(experiment["paced_by"], declared["methods"], "method", f"{here}.paced_by")
        before = base["experiments"].get(name, {})
        for key, row in experiment["rows"].items():
            # A preset's sweep may drop a value that has its own seeds.
            places = (row, experiment, before.get("rows", {}).get(key, {}), before)
            swept = [str(value) for place in places for values in place.get("sweep", {}).values() for value in values]
            _check_row(row, [*declared["methods"]], swept, datasets, f"{here}.rows.{key}")
    for name, claim in study["claims"].items():
        _check_claim(claim, declared, f"{where}.claims.{name}")
    for part, sentences in study.get("prose", {}).items():
        for name in (name for sentence in sentences for name in sentence["if"]):
            require_known(name, base["claims"] | study["claims"], "claim", f"{where}.prose.{part}")


def departures(claim: Section) -> list[Section]:
    """Return the entries that pick the cases which are counted apart. `not_tested` is their key's earlier name."""
    return [*claim.get("apart", []), *claim.get("not_tested", [])]


def _check_method(method: Section, study: Section, base: Section, where: str) -> None:
    if "solver" in method:
        _check_solver(method["solver"], method.get("settings", {}), where)
    rows: Section = {}
    for name in method["experiments"]:
        require_known(name, base["experiments"] | study["experiments"], "experiment", where)
        for edition in (base, study):
            rows |= edition["experiments"].get(name, {}).get("rows", {})
    for row in method.get("rows", []):
        require_known(row, rows, "row", f"{where}.rows")


def _check_solver(name: str, settings: Section, where: str) -> None:
    if not is_users_own(name):
        require_known(name, method_names(), "solver", where)
    if is_users_own(name) or settings:  # otherwise its module need not be imported
        known = [field.name for field in fields(method_class(name))]
        for setting in settings:
            require_known(setting, known, "key", f"{where}.settings")


def _check_row(row: Section, methods: list[str], swept: list[str], datasets: Section, where: str) -> None:
    for method in row["skip"] if isinstance(row.get("skip"), dict) else ():
        require_known(method, methods, "method", f"{where}.skip")
    for limited in row["seeds"] if isinstance(row.get("seeds"), dict) else ():
        require_known(str(limited), [*methods, *swept], "method or swept value", f"{where}.seeds")
    for entry in (row, row.get("fallback", row)):
        require_known(entry["data"], datasets, "data set", where)


def _check_claim(claim: Section, declared: Section, where: str) -> None:
    if "sampling_errors" in claim["accept"] and (
        claim.get("against") != "published" or claim.get("relation") == "ratio"
    ):
        raise StudyError(f"{where}: sampling_errors applies only to a difference from a published figure.")
    apart = [departure.get("where") for departure in departures(claim)]
    for picked in (claim["where"], claim.get("against"), *apart):
        for key in ("experiment", "method"):
            names = picked.get(key, []) if isinstance(picked, dict) else []
            for name in names if isinstance(names, list) else [names]:
                require_known(name, declared[f"{key}s"], key, where)
