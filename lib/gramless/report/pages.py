"""Write a study's exhibits and page."""

import json
import re
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from gramless.io.atomic import atomic_path, write_text
from gramless.report.exhibits import Plot, Table
from gramless.report.markup import from_markdown, render
from gramless.report.origins import origins
from gramless.report.scorecard import RULES, findings
from gramless.report.style import study_style
from gramless.report.view import View
from gramless.study.findings.claims import judge
from gramless.study.tables import read_table, write_table

_TABULAR_HEADER = "% Needs the packages booktabs and xcolor.\n"


def write_study(name: str, presentation: dict[str, Any], folder: Path) -> dict[str, str]:
    """Write a study's folder from the results in it, and return each exhibit's caption as plain text.

    The exhibit "table3" is the function of that name in the study's module `tables`; likewise figures.
    A study's package may define `derive`, to add columns that compare jobs with each other.
    """
    study, published = presentation["studies"][name], presentation["published"][name]
    results, traces = read_table(folder / "results.csv.gz"), read_table(folder / "traces.csv.gz")
    if derive := getattr(import_module(f"gramless.report.{name}"), "derive", None):
        results = derive(results, study)
    view = View(presentation["preset"], study, presentation["datasets"], published, results, traces)
    exhibits = []
    with study_style(study["methods"]):
        for key in study["exhibits"]:
            kind, number = re.findall(r"\D+|\d+", key)
            exhibit = getattr(import_module(f"gramless.report.{name}.{kind}s"), key)(view)
            entry = {"key": key, "kind": kind, "title": f"{kind.capitalize()} {number}", "exhibit": exhibit}
            _write_exhibit(exhibit, folder / key, entry | {"name": name, "study": study})
            exhibits.append(entry)
    cases = judge(study["claims"], results, published)
    write_table(cases, folder / "claims.csv")
    ran = results[results["status"] == "ok"]
    machines = ran.reindex(columns=["cpu", "blas", "versions"])
    context = {
        "findings": findings(study, read_table(folder / "claims.csv")),
        "rules": RULES,
        "machines": {key: _distinct(machines[key]) for key in machines},
        "origins": origins(ran, study),
        "seeds": ran.groupby("experiment", sort=False)["seed"].nunique().to_dict(),
        "provenance": json.loads((folder / "provenance.json").read_bytes()),
        "departures": from_markdown(presentation["readings"].get(name, "")),
    }
    write_text(folder / "index.html", render("study.html", **presentation, **context, study=study, exhibits=exhibits))
    return {entry["key"]: f"{entry['title']}. {entry['exhibit'].caption}" for entry in exhibits}


def _distinct(lists: pd.Series) -> str:
    return ", ".join(dict.fromkeys(item for text in lists.dropna().unique() for item in text.split(", ")))


def _write_exhibit(exhibit: Table | Plot, stem: Path, context: dict[str, Any]) -> None:
    if isinstance(exhibit, Table):
        for suffix in (".tex", ".html"):
            write_text(stem.with_suffix(suffix), render(f"table{suffix}", **context))
        _write_tabulars(exhibit, stem)
        return
    write_text(stem.with_suffix(".tex"), render("figure.tex", **context))
    for suffix, metadata in ((".pdf", {"CreationDate": None}), (".png", {})):
        with atomic_path(stem.with_suffix(suffix)) as partial:
            exhibit.figure.savefig(partial, metadata=metadata)
        exhibit.figure.set_layout_engine(None)  # the second file keeps the first one's layout, which is slow to find


def _write_tabulars(table: Table, stem: Path) -> None:
    """Write the bare tabular of a table and of each companion, and remove those of companions that it has lost."""
    for stale in stem.parent.glob(f"{stem.name}[a-z].tabular.tex"):
        stale.unlink()
    for letter, part in [("", table), *table.lettered_companions()]:
        path = stem.with_name(f"{stem.name}{letter}.tabular.tex")
        write_text(path, _TABULAR_HEADER + render("tabular.tex", exhibit=part))
