"""Write a study's exhibits and page."""

import json
import re
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from gramless.io.atomic import write_text
from gramless.report.article.sections import with_shared_notes
from gramless.report.exhibits import Numbered, Table
from gramless.report.markup import from_markdown, passages, render
from gramless.report.origins import origins
from gramless.report.style import save_figure, study_style
from gramless.report.verdicts.claim import claims_of
from gramless.report.verdicts.prose import paragraph
from gramless.report.verdicts.scorecard import RULES, scorecard
from gramless.report.view import View
from gramless.study.findings.cases import read_cases
from gramless.study.findings.claims import judge
from gramless.study.tables import read_table, write_table

_TABULAR_HEADER = "% Needs the packages booktabs and xcolor.\n"
_PASSAGES = ("The method", "Our departures")  # the headings in a study's page of the docs that the article prints


def study_view(name: str, presentation: dict[str, Any], folder: Path) -> View:
    """Read a study's results. Its package may define `derive`, to add columns that compare jobs with each other."""
    study, published = presentation["studies"][name], presentation["published"][name]
    results, traces = read_table(folder / "results.csv.gz"), read_table(folder / "traces.csv.gz")
    if derive := getattr(import_module(f"gramless.report.{name}"), "derive", None):
        results = derive(results, study)
    return View(presentation["preset"], study, presentation["datasets"], published, results, traces)


def write_study(name: str, presentation: dict[str, Any], folder: Path) -> dict[str, str]:
    """Write a study's folder from the results in it, and return each exhibit's caption as plain text.

    The exhibit "table3" is the function of that name in the study's module `tables`; likewise figures.
    """
    view = study_view(name, presentation, folder)
    study = view.study
    with study_style(study["methods"]):
        exhibits = [_write_exhibit(name, key, view, folder) for key in study["exhibits"]]
    write_table(judge(study["claims"], view.results, view.figures), folder / "claims.csv")

    claims, readings = claims_of(study, read_cases(folder / "claims.csv")), presentation["readings"].get(name, "")
    common = {
        "name": name,
        "study": study,
        "card": scorecard(claims),
        "conclusion": paragraph(study, "conclusion", claims),
    }
    page = {"exhibits": exhibits, "rules": RULES, "readings": from_markdown(readings)} | _provenance(view, folder)
    write_text(folder / "index.html", render("study.html", **presentation | common | page))
    shown, notes = with_shared_notes(exhibits)
    texts = {heading: found for heading in _PASSAGES if (found := passages(readings, heading))}
    write_text(folder / "article.tex", render("article.tex", **common, exhibits=shown, notes=notes, passages=texts))
    return {entry.key: f"{entry.title}. {entry.exhibit.caption}" for entry in exhibits}


def _provenance(view: View, folder: Path) -> dict[str, Any]:
    ran = view.results[view.results["status"] == "ok"]
    machines = ran.reindex(columns=["cpu", "blas", "versions"])
    return {
        "machines": {key: _distinct(machines[key]) for key in machines},
        "origins": origins(ran, view.study),
        "seeds": ran.groupby("experiment", sort=False)["seed"].nunique().to_dict(),
        "provenance": json.loads((folder / "provenance.json").read_bytes()),
    }


def _distinct(lists: pd.Series) -> str:
    return ", ".join(dict.fromkeys(item for text in lists.dropna().unique() for item in text.split(", ")))


def _write_exhibit(name: str, key: str, view: View, folder: Path) -> Numbered:
    kind, number = re.findall(r"\D+|\d+", key)
    exhibit = getattr(import_module(f"gramless.report.{name}.{kind}s"), key)(view)
    entry, stem = Numbered(kind, number, exhibit), folder / key
    context = {"key": key, "title": entry.title, "exhibit": exhibit, "name": name, "study": view.study}
    write_text(stem.with_suffix(".tex"), render(f"{kind}.tex", **context))
    if isinstance(exhibit, Table):
        write_text(stem.with_suffix(".html"), render("table.html", **context))
        _write_tabulars(exhibit, stem)
    else:
        save_figure(exhibit.figure, stem)
    return entry


def _write_tabulars(table: Table, stem: Path) -> None:
    """Write the bare tabular of a table and of each companion, and remove those of companions that it has lost."""
    for stale in stem.parent.glob(f"{stem.name}[a-z].tabular.tex"):
        stale.unlink()
    for letter, part in [("", table), *table.lettered_companions()]:
        path = stem.with_name(f"{stem.name}{letter}.tabular.tex")
        write_text(path, _TABULAR_HEADER + render("tabular.tex", exhibit=part))
