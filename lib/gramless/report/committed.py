"""The report that is kept in the repository: draw it again, and hold another run against it."""

import json
import tempfile
from pathlib import Path

import pandas as pd

from gramless.io.atomic import write_text
from gramless.report.exhibits import Block, Column, Table
from gramless.report.markup import Text, render
from gramless.report.numbers import mean_and_spread, number
from gramless.report.overview import write_index
from gramless.report.pages import write_study
from gramless.study.errors import StudyError
from gramless.study.findings.aggregate import join_tables
from gramless.study.findings.provenance import git
from gramless.study.findings.verdicts import verdict
from gramless.study.planning.config import COMMITTED, Section
from gramless.study.planning.project import load_project, project_root
from gramless.study.planning.workflow import presentation
from gramless.study.tables import complete, read_table

_PRESET = "workstation"
_CELL = ["experiment", "row", "method", "sweep", "predictor", "data", "train", "test"]
_SCORES = ["accuracy", "test_error", "r2", "iterations"]  # a cell is compared by the first that it has


def redraw() -> None:
    """The config's own files say how, whatever the command line has changed."""
    config = load_project(None, {"preset": _PRESET})
    tables = {name: path for name in config.studies if (path := COMMITTED / name / "results.csv.gz").is_file()}
    if not tables:
        raise StudyError(f"{COMMITTED} holds no results. Run this target in a clone of the project.")
    shown = json.loads(presentation(config, project_root(), *tables))
    for name in tables:
        write_study(name, shown, COMMITTED / name)
    join_tables(list(tables.values()), COMMITTED / "results.csv.gz")
    write_index(shown, COMMITTED)


def write_versus(shown: Section, project: Path, page: Path) -> None:
    sections = []
    for name, study in shown["studies"].items():
        results, cases = (_committed(project, f"{name}/{file}") for file in ("results.csv.gz", "claims.csv"))
        if results is None or cases is None:
            continue
        own = read_table(page.parent / name / "claims.csv")
        claims = [
            (claim["statement"], *(verdict(claim, side[side["claim"] == key]) for side in (own, cases)))
            for key, claim in study["claims"].items()
            if claim.get("kind") != "speed"
        ]
        table = _side_by_side(study, read_table(page.parent / name / "results.csv.gz"), results)
        sections.append({"name": name, "title": study["title"], "claims": claims, "table": table})
    if not sections:
        raise StudyError(f"{project / COMMITTED} holds no results of these studies. Run this target in a clone.")
    write_text(page, render("versus.html", **shown, sections=sections))


def _committed(project: Path, name: str) -> pd.DataFrame | None:
    """From git where there is one: a user's own run of that preset overwrites the files."""
    path = COMMITTED / name
    if (content := git(project, "show", f"HEAD:{path.as_posix()}")) is None:
        return read_table(project / path) if (project / path).is_file() else None
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, path.name).write_bytes(content)
        return read_table(Path(folder, path.name))


def _side_by_side(study: Section, own: pd.DataFrame, committed: pd.DataFrame) -> Table:
    yours, theirs = _cells(own), _cells(committed)
    lines: dict[str, list[list[Text]]] = {}
    for cell in (cell for cell in yours if cell in theirs):
        experiment, row, method, sweep, predictor = cell[:5]
        a, b = yours[cell], theirs[cell]
        if score := next((name for name in _SCORES if a[name].notna().any() and b[name].notna().any()), None):
            label = ", ".join(filter(None, [study["methods"][method]["label"], sweep and f"{sweep:,g}", predictor]))
            scores = [mean_and_spread(side[score], score) for side in (a, b)]
            changes = number(a[score].mean() - b[score].mean(), score), number(_seconds(a) / _seconds(b))
            mark = a["mark"].iloc[0].partition(":")[0]
            title = ", ".join(filter(None, [study["experiments"][experiment]["rows"][row]["label"], experiment, mark]))
            lines.setdefault(title, []).append([label, score, *scores, *changes])
    columns = [Column(title, numeric=False) for title in ("Data", "Method", "Metric")]
    columns += map(Column, ["Yours", "Committed", "Difference", "Fit time, yours over committed"])
    caption = "Cells that both runs have on the same data and sizes: mean (standard deviation) over each run's seeds."
    return Table(caption, columns, [Block([title], rows) for title, rows in lines.items()])


def _seconds(runs: pd.DataFrame) -> float:
    return runs["fit_seconds"].mean() or float("nan")


def _cells(results: pd.DataFrame) -> dict[tuple, pd.DataFrame]:
    fits = results[complete(results) & (results["task"] != "select")]
    fits = fits.reindex(columns=[*_CELL, "mark", "fit_seconds", *_SCORES]).fillna({"sweep": 0, "train": 0, "test": 0})
    return dict(iter(fits.groupby(_CELL, sort=False)))
