"""Quote the committed results in the README and the docs: `python docs/figures/quote.py`, or `make reference`.

A page marks a passage with `<!-- results: NAME -->` and `<!-- end -->`. Its text is the macro NAME in `passages.jinja`.
"""

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from scipy.stats import gmean

from gramless.report.markup import markdown_text
from gramless.report.numbers import count, listed, number
from gramless.report.pages import study_view
from gramless.report.peers import tables, trees
from gramless.report.verdicts.claim import claims_of
from gramless.report.verdicts.prose import APART_NOTE, summary
from gramless.report.view import View
from gramless.study.findings.cases import read_cases
from gramless.study.peers.ratios import EXPERIMENTS, races
from gramless.study.planning.config import COMMITTED, REFERENCE_PRESET
from gramless.study.planning.project import load_project
from gramless.study.planning.workflow import presentation

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "docs/performance.md"]
PASSAGE = re.compile(r"(<!-- results: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
MARGINS = (0.1, 0.5, 1.0)  # in points of the score
_RIVALS = {"lightgbm-stopped": "LightGBM", "catboost": "CatBoost"}  # each at its thorough setting
_KINDS = ("A number", "Two classes", "More classes")


def refreshed(page: str) -> str:
    """Return the text of a page with every marked passage written anew."""
    return PASSAGE.sub(lambda found: found[1] + getattr(_passages(), found[2])().strip() + "\n" + found[3], page)


@cache
def _passages() -> Any:
    config = load_project(None, {"preset": REFERENCE_PRESET})
    shown = json.loads(presentation(config, ROOT, *config.studies))
    peers, mcm = (study_view(name, shown, ROOT / COMMITTED / name) for name in ("peers", "mcm"))
    papers = {name: study for name, study in shown["studies"].items() if "paper" in study}
    facts = {
        "papers": papers,
        "summaries": {name: _summary(name, study) for name, study in papers.items()},
        "apart_note": APART_NOTE,
        "peers": peers,
        "mcm": mcm,
        "margins": MARGINS,
        "rivals": _RIVALS,
        "boosted": _against_trees(peers),
        "ratios": _ratios(peers),
        "long": tables.table5(peers),
        "product": tables.table3(peers),
        "tuned": _tuned(mcm),
    }
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent), undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "text": markdown_text,
        "listed": listed,
        "gmean": gmean,
        "two": _two_digits,
    }
    return environment.get_template("passages.jinja").make_module(facts)


def _summary(name: str, study: dict[str, Any]) -> dict[str, list[str]]:
    return summary(study, claims_of(study, read_cases(ROOT / COMMITTED / name / "claims.csv")))


def _against_trees(view: View) -> pd.DataFrame:
    """Return a line for each table, with our loss and time over each rival's and over the least loss of any."""
    cells, lines = trees.losses_and_times(view), []
    for row in view.rows("tables"):
        own = cells[cells["row"] == row.key].set_index("method")
        if not {"learned", *_RIVALS} <= set(own.index):
            continue
        loss, seconds = own["loss"], own["seconds"]
        classes = row.results["classes"].max()
        line = {"title": row.title, "kind": _KINDS[int(classes > 0) + int(classes > 2)], "seconds": seconds["learned"]}
        line["over_best"] = loss["learned"] / loss.drop("learned").min()
        for rival in _RIVALS:
            line |= {rival: loss["learned"] / loss[rival], f"{rival} time": seconds["learned"] / seconds[rival]}
        lines.append(line)
    return pd.DataFrame(lines).astype({"kind": pd.CategoricalDtype(_KINDS)})


def _ratios(view: View) -> pd.DataFrame:
    """Return a line for each task, model and margin."""
    lines = []
    for row in (row for experiment in EXPERIMENTS for row in view.rows(experiment) if not row.reason):
        for race in races(row.results, view.study["settings"]["peers"]):
            for margin in MARGINS:
                ratio = race.ratio(margin)
                line = {"title": row.title, "rows": row.size("train"), "task": race.ours["task"], "margin": margin}
                lines.append(line | {"ratio": ratio.value, "shown": tables.ratio_text(ratio)})
    return pd.DataFrame(lines)


def _tuned(view: View) -> list[list[str]]:
    """Return the cells of our default solver on each of the circulant paper's large sets."""
    lines = []
    for row in (*view.rows("large"), *view.rows("multiclass")):
        ours, circulant = row.of("auto"), row.of("mcm", "kernel")
        if len(ours) and len(circulant):
            title = row.title + (", all classes" if row.experiment == "multiclass" else "")
            scores = [number(runs["accuracy"].mean(), "accuracy") for runs in (ours, circulant)]
            times = [ours["fit_seconds"], ours["selection_seconds"], circulant["fit_seconds"]]
            lines.append([title, count(len(ours)), *scores, *(number(seconds.median()) for seconds in times)])
    return lines


def _two_digits(value: float) -> str:
    return f"{value:,.0f}" if value >= 9.95 else f"{value:#.2g}"


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8")
