"""The exhibits, once a user's method or selections have joined the committed results."""

import copy
import re
import shutil
from functools import cache
from importlib import import_module

import pandas as pd
import pytest
from matplotlib.text import Text

from exhibiting import STORED, assert_compiles, presented, stored
from gramless.report.dsg import tables as dsg
from gramless.report.exhibits import Table
from gramless.report.markup import Best, render
from gramless.report.mcm import tables as mcm
from gramless.report.mcm.figures import figure4
from gramless.report.pages import write_study
from gramless.report.peers.trees import loss_table
from gramless.report.style import look, study_style
from gramless.report.view import View
from gramless.study.findings.claims import judge
from gramless.study.findings.verdicts import verdict
from gramless.study.tables import write_table

SHOWN = presented("mcm", "kcg", "nfft", "dsg", "peers")
LABEL = "Mine & co"
# Only the project's own solvers record these.
OWN_COLUMNS = ["gradient_norm", "gmres_iterations", "preconditioner_seconds", "duality_gap", "rank", "step", "steps"]


def committed(name):
    study = copy.deepcopy(SHOWN["studies"][name])
    return View("test", study, SHOWN["datasets"], SHOWN["published"][name], stored(name), stored(name, "traces"))


def with_method(name, change=None, **entry):
    """The method "mine" joins every experiment, with the results of the first method there."""
    view = committed(name)
    experiments = list(view.study["experiments"])
    donors = {experiment: next(iter(view.methods(experiment))) for experiment in experiments}
    view.study["methods"]["mine"] = {"label": LABEL, "solver": "mine:KMeans", "experiments": experiments} | entry
    tables = []
    for table in (view.results, view.traces):
        mine = table[(table["method"] == table["experiment"].map(donors)) & (table["task"] != "select")]
        mine = mine[mine["row"].isin(entry.get("rows", mine["row"]))].drop(columns=OWN_COLUMNS, errors="ignore")
        if "predictor" in mine:
            mine = mine[mine["predictor"] != "features"].assign(solver="mine:KMeans", **change or {})
        tables.append(pd.concat([table, mine.assign(method="mine")], ignore_index=True))
    return View("test", view.study, view.datasets, view.figures, *tables)


def exhibits(name, view):
    with study_style(view.study["methods"]):
        for key in view.study["exhibits"]:
            yield key, getattr(import_module(f"gramless.report.{name}.{re.sub(r'[0-9]', '', key)}s"), key)(view)


def words(exhibit):
    if isinstance(exhibit, Table):
        return render("table.html", exhibit=exhibit, key="k", title="T", study={"title": "S"})
    return " ".join([exhibit.caption, *exhibit.notes, *(text.get_text() for text in exhibit.figure.findobj(Text))])


@cache
def committed_words(name):
    return {key: words(each) for key, each in exhibits(name, committed(name))}


def lines_of(table, label):
    return {block.heading[0]: line for block in table.blocks for line in block.rows if line[0].startswith(label)}


@pytest.mark.parametrize(
    ("name", "rows", "change"),
    [
        ("mcm", ["banana", "plane", "checkerboard"], {"predictor": "features"}),
        ("kcg", None, {}),
        ("nfft", ["rank-50", "loose"], {}),
        ("nfft", None, {}),
        ("dsg", ["abalone"], {}),
        ("dsg", None, {}),
        ("peers", ["adult"], {}),
    ],
)
def test_no_exhibit_calls_an_added_method_absent_where_it_ran_or_has_no_jobs(name, rows, change):
    view = with_method(name, change, **({"rows": rows} if rows else {}))
    before, after = committed_words(name), {key: words(each) for key, each in exhibits(name, view)}
    for key, text in after.items():
        if rows or name != "dsg":  # without `rows` it shares the others' "not run" on dsg's missing sets
            assert text.count("not run") == before[key].count("not run"), key
        assert text.count("converged") == before[key].count("converged"), key
    assert any("Mine" in text for text in after.values())


def test_an_added_method_is_ranked_in_the_papers_table_on_its_own_rows():
    table = mcm.table3(with_method("mcm", {"accuracy": 99.5, "stop": "reached max_iter"}, rows=["banana"]))
    (where, line), *others = lines_of(table, LABEL).items()
    assert (where, line[1:3], others) == ("Banana", [Best("99.50 (0.00)"), "–"], [])
    assert f"{LABEL} is added here, and not in the paper's table. Of the rest, MCM is" in table.notes[0]
    assert f"Banana: {LABEL} reached max_iter in 30 of 30 fits." in table.notes
    assert LABEL not in str(table.companions[0])
    assert LABEL not in str(mcm.table4(with_method("mcm", rows=["banana"])))


def test_a_companion_method_takes_its_notes_with_it():
    view = with_method("mcm", {"stop": "reached max_iter"}, companion=True)
    view.results.loc[view.results.eval("method == 'mine' and row == 'usps'"), ["status", "reason"]] = "failed", "boom."
    table = mcm.table3(view)
    assert LABEL not in str([table.blocks, table.notes])
    assert lines_of(table.companions[0], LABEL)["USPS"][1] == "failed"
    assert f"USPS, {LABEL}, failed: in 10 of 10 jobs, boom." in table.companions[0].notes
    assert f"Banana: {LABEL} reached max_iter in 30 of 30 fits." in table.companions[0].notes


def test_a_method_without_dual_coefficients_has_one_whole_line_that_says_so():
    table = mcm.table4(with_method("mcm", {"predictor": "features", "fit_seconds": 1234.0}, rows=["skin"]))
    assert lines_of(table, LABEL)["Skin"][:2] == [f"{LABEL}, own features", "1,234 (0)"]
    assert "unless marked “own features”" in table.notes[0]
    assert not lines_of(table.companions[0], LABEL)


def test_an_added_method_is_a_column_of_the_doubly_stochastic_tables():
    table = dsg.table3(with_method("dsg", {"train_error": 1.0}, rows=["cifar10"]))
    assert table.columns[-1].title == LABEL
    assert [[line[-1] for line in block.rows] for block in table.blocks] == [[Best("1.00 (0.00)"), "–"], ["–", "–"]]
    assert any(note.startswith(f"{LABEL} has no budget.") for note in table.notes)
    beside = dsg.table3(with_method("dsg", companion=True))
    assert [LABEL in str(part.columns) for part in (beside, *beside.companions)] == [False, True]


def test_a_method_on_one_table_leaves_the_summary_of_the_trees_whole():
    first = next(row.key for row in committed("peers").rows("tables") if not row.reason)
    before, after = (loss_table(view).blocks for view in (committed("peers"), with_method("peers", rows=[first])))
    assert [block.heading for block in after] == [block.heading for block in before]


def test_added_methods_have_colours_of_their_own():
    added = [f"mine-{number}" for number in range(5)]
    with study_style(["mcm", "exact", *added]):
        assert len({look(method)["color"] for method in ["mcm", "exact", *added]}) == 7


def test_a_legend_with_long_labels_stays_inside_its_figure():
    figure = figure4(with_method("mcm", label="A method with a rather long name of its own")).figure
    (legend,) = figure.legends
    assert legend.get_window_extent().width <= figure.bbox.width


@pytest.mark.parametrize("name", ["mcm", "kcg", "nfft", "dsg"])
def test_an_added_method_changes_no_verdict(name):
    def verdicts(view):
        cases = judge(view.study["claims"], view.results, view.figures)
        counted = cases[cases["verdict"] != "not tested"]
        claims = view.study["claims"].items()
        return len(counted), {key: verdict(claim, cases[cases["claim"] == key]) for key, claim in claims}

    absurd = {claim["metric"]: 50.0 for claim in SHOWN["studies"][name]["claims"].values()}
    assert verdicts(with_method(name, absurd)) == verdicts(committed(name))


def test_parameters_that_each_seed_selects_are_shown_as_a_range():
    view = committed("mcm")
    is_adults = view.results.eval("task == 'select' and row == 'adult'")
    each = view.results[is_adults].sample(3, replace=True)
    each = each.assign(seed=[0, 1, 2], log2_sigma=[3, -1, 3], log10_lambda=-2, accuracy=[80.0, 81.0, 85.0])
    results = pd.concat([view.results[~is_adults], each], ignore_index=True)
    table = mcm.table2(View("test", view.study, view.datasets, view.figures, results, view.traces))
    cells = re.findall(r"<td.*?>(.*?)</td>", re.search(r">Adult</td>(.*)", words(table))[1])
    assert cells[:2] == ["2<sup>−1</sup> to 2<sup>3</sup>", "10<sup>−2</sup>"]
    assert cells[2].startswith("selected for each of 3 seeds (82.00 %")
    assert ["for each seed" in each.caption for each in (table, mcm.table2(view))] == [True, False]


def test_a_study_returns_its_captions_and_keeps_a_tabular_for_each_companion(tmp_path):
    view = with_method("mcm", rows=["banana"])
    view.results.loc[view.results["row"] == "banana", "mark"] = "subset: half"
    for name in ("traces.csv.gz", "provenance.json"):
        shutil.copy(STORED / "mcm" / name, tmp_path)
    write_table(view.results, tmp_path / "results.csv.gz")
    (tmp_path / "table3c.tabular.tex").write_text("of an earlier run")
    captions = write_study("mcm", SHOWN | {"studies": {"mcm": view.study | {"exhibits": ["table3"]}}}, tmp_path)
    assert captions == {"table3": f"Table 3. {mcm.table3(view).caption}".replace("Preset test", "Preset workstation")}
    tabulars = sorted(tmp_path.glob("*.tabular.tex"))
    assert [path.name.partition(".")[0] for path in tabulars] == ["table3", "table3a", "table3b"]
    assert all("(subset)" in path.read_text() for path in tabulars)
    assert r"Mine \& co" in tabulars[0].read_text()
    if shutil.which("pdflatex"):
        assert_compiles(tabulars, tmp_path)
