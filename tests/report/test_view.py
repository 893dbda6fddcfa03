import pandas as pd
import pytest

from gramless.report import dsg
from gramless.report.dsg.figures import figure1 as dsg_figure1
from gramless.report.peers.figures import figure1
from gramless.report.peers.tables import table2
from gramless.report.peers.trees import loss_table
from gramless.report.view import View
from gramless.study.tables import KEYS

METHODS = {name: {"label": name.title(), "experiments": ["tables"]} for name in ("learned", "trees")}


def fit(row, method, seed=0, **more):
    keys = {"study": "peers", "experiment": "tables", "row": row, "task": "table", "method": method, "seed": seed}
    origin = {"sweep": "", "status": "ok", "reason": "", "mark": "", "threads": 1, "cpu": "Old", "commit": "abc"}
    return keys | origin | {"train": 10, "test": 5, "classes": 2, "log_loss": 0.5, "fit_seconds": 1.0} | more


def view(fits, rows=(), datasets=None):
    entries = {name: {"label": name, "data": name} for name in rows}
    study = {"methods": METHODS, "experiments": {"tables": {"rows": entries}}}
    return View("tiny", study, datasets or {}, {}, pd.DataFrame(fits), pd.DataFrame(columns=KEYS))


@pytest.mark.parametrize(
    ("elsewhere", "warning"),
    [
        ([], None),
        ([("trees", 0)], "those of Trees do not compare with the rest."),
        ([("trees", 0), ("learned", 1)], "and do not compare."),
    ],
)
def test_a_caption_names_the_methods_that_ran_on_another_processor(elsewhere, warning):
    fits = [
        fit("a", method, seed, cpu="New" if (method, seed) in elsewhere else "Old")
        for method in METHODS
        for seed in range(3)
    ]
    caption = view(fits).conditions("tables")
    assert caption.endswith(warning) if warning else "Warning" not in caption


def test_times_compare_if_each_data_set_has_one_processor():
    fits = [fit(row, method, cpu=cpu) for row, cpu in (("a", "Old"), ("b", "New")) for method in METHODS]
    assert view(fits).conditions("tables").endswith("Old and New; each data set has one of them.")


def test_a_regression_that_did_not_run_is_listed_with_the_regressions():
    lacking = {"status": "not run", "reason": "its file is missing.", "classes": None, "log_loss": None}
    fits = [fit("classes", method) for method in METHODS] + [fit("prices", method, **lacking) for method in METHODS]
    table = loss_table(view(fits, ["classes", "prices"], {"classes": {}, "prices": {"regression": True}}))
    assert [block.heading[0] for block in table.blocks[:2]] == ["prices", "classes"]


def test_rows_with_the_same_note_share_it():
    marks = {"a": "subset: half", "b": "subset: half", "c": "subset: half", "d": "stand-in: digits"}
    fits = [fit(row, "trees", mark=mark) for row, mark in marks.items()]
    assert view(fits, marks).data_notes("tables") == ["a, b and c, subset: half.", "d, stand-in: digits."]
    assert view(fits, "ab").data_notes("tables") == ["Subset: half."]
    assert view(fits, "a").data_notes("tables") == ["a, subset: half."]


def test_a_task_that_an_exhibit_leaves_out_is_not_in_its_notes():
    fits = [fit("a", "trees", 0), fit("a", "trees", 1), fit("a", "learned", task="tuned")]
    assert view(fits, "a").data_notes("tables") == ["a, 1 seed for Learned."]
    assert view(fits, "a").without("task", "tuned").data_notes("tables") == []


def test_a_data_set_in_two_experiments_has_one_note_on_its_seeds():
    methods = {name: {"label": name.title(), "experiments": ["first", "second"]} for name in ("many", "few", "rare")}
    experiments = {name: {"rows": {"a": {"label": "a", "data": "a"}}} for name in ("first", "second")}
    fits = [fit("a", "many", seed, experiment=name) for name in experiments for seed in range(2)]
    fits += [fit("a", "few", experiment=name) for name in experiments] + [fit("a", "rare", experiment="first")]
    study = {"methods": methods, "experiments": experiments}
    both = View("tiny", study, {}, {}, pd.DataFrame(fits), pd.DataFrame(columns=KEYS))
    assert both.data_notes(*experiments) == ["a, 2 seeds for Many."]


def test_mixed_cpus_get_no_warning_where_no_time_matters():
    mixed = view([fit("a", "learned"), fit("a", "trees", cpu="New")], ["a"])
    assert "Warning" in mixed.conditions("tables")
    assert mixed.conditions("tables", timed=False).endswith("Old and New.")


def test_labels_with_commas_are_told_apart():
    rows = ["a", "b, large", "c, small"]
    fits = [fit(row, "trees", mark="subset: half") for row in rows]
    assert view(fits, [*rows, "d"]).data_notes("tables")[0] == "a, “b, large” and “c, small”, subset: half."


def race_with(last_seed):
    """A peer whose first two seeds finish, in 10 and 20 s."""
    done = {"experiment": "tasks", "sweep": 100, "features": 2, "stop": "converged", "timed_out": 0, "accuracy": 90.0}
    fits = [fit("a", "peer", seed, **done, fit_seconds=seconds) for seed, seconds in enumerate([10.0, 20.0])]
    fits.append(fit("a", "peer", 2, **done | {"timed_out": 1, "accuracy": None} | last_seed))
    study = {
        "settings": {"slack": 0.1},
        "methods": {"peer": {"label": "Peer", "experiments": ["tasks"]}},
        "experiments": {"tasks": {"rows": {"a": {"label": "a", "data": "a"}}}},
    }
    return View("tiny", study, {}, {}, pd.DataFrame(fits), pd.DataFrame(columns=KEYS))


@pytest.mark.parametrize(
    ("last_seed", "seconds"),
    [({"stop": "timed out", "fit_seconds": 120.0}, "> 50.0"), ({"fit_seconds": 30.0}, "20.0 (10.0)")],
    ids=["in the fit", "in the prediction"],
)
def test_a_seed_that_timed_out_is_marked_in_the_table_and_left_out_of_the_figure(last_seed, seconds):
    race = race_with(last_seed)
    (line,) = table2(race).blocks[0].rows
    assert (line[3], line[-1]) == (seconds, "1 of 3 timed out")
    assert figure1(race).figure.axes[0].lines[0].get_xydata().tolist() == [[15, 90]]


def test_a_seed_that_diverged_is_named_and_does_not_set_the_scale():
    fits = [
        fit("a", "cdsg", seed, experiment="medium-plain", features=2, work=2e12, loss=loss)
        for seed, loss in enumerate([0.1, 0.2, 1e7])
    ]
    traces = [
        {key: run[key] for key in KEYS} | {"trace": "progress", "work": work, "loss": factor * run["loss"]}
        for run in fits
        for work, factor in ((1e12, 2), (2e12, 1))
    ]
    study = {
        "methods": {"cdsg": {"label": "CDSG", "experiments": ["medium-plain"]}},
        "experiments": {"medium-plain": {"rows": {"a": {"label": "a", "data": "a"}}}},
    }
    runs = View("tiny", study, {}, {}, pd.DataFrame(fits), pd.DataFrame(traces))
    plot = dsg_figure1(runs)
    assert dsg.divergence(next(iter(runs.rows("medium-plain"))), "cdsg") == "diverged in 1 of 3 seeds"
    assert plot.notes[0].startswith("a, plain step: CDSG diverged in 1 of 3 seeds")
    assert plot.figure.axes[0].get_ylim() == pytest.approx((0.18, 0.42))
