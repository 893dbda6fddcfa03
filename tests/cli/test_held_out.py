"""Weights, groups and times in the shell, and the columns that `predict` adds."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.metrics import mean_absolute_error, roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MaxAbsScaler, MinMaxScaler, RobustScaler, StandardScaler

from gramless import KernelSVC, load_model, save_model
from gramless.report.advice import PLAIN


def figure(text, measure):
    return float(re.search(rf"{measure} (-?[\d.]*\d)", text)[1])


@pytest.fixture
def panel(workdir, rng):
    """Four records of each customer, whose class is chance."""
    customers = np.repeat(np.arange(120), 4)
    table = pd.DataFrame(rng.normal(size=(120, 5))[customers] + 0.01 * rng.normal(size=(480, 5)), columns=list("abcde"))
    table = table.assign(customer_id=[f"c{number}" for number in customers], y=rng.choice(["n", "y"], 120)[customers])
    table.to_csv("panel.csv", index=False)


@pytest.mark.parametrize("flags", ["", "--model svc --gamma 5", "--tune"])
def test_a_panel_gets_a_note_and_an_honest_score(cli, panel, flags):
    unaided = cli(f"fit panel.csv -o model {flags}")
    assert unaided.err.count("have twins") == 1
    assert "'customer_id' has 120 values in 480 rows" in unaided.err
    assert "rows without their twins" in unaided.out
    grouped = cli(f"fit panel.csv -o model --group Customer_ID {flags}")
    assert "--group" not in grouped.err
    assert "rows of other groups" in grouped.out
    assert max(figure(printed.out, "accuracy") for printed in (unaided, grouped)) < 0.75
    assert load_model("model")[0].names_ == list("abcde")
    assert len(cli("predict model panel.csv").predictions) == 480


@pytest.mark.filterwarnings("always:The column")
def test_time_holds_out_the_latest_rows_and_later_dates_draw_one_note(cli, rng):
    table = pd.DataFrame({"day": pd.date_range("2020-01-01", periods=400), "y": np.arange(400) + rng.normal(size=400)})
    table[:300].sample(frac=1, random_state=0).to_csv("past.csv", index=False)
    table[300:].to_csv("future.csv", index=False)
    at_random = cli("fit past.csv -o model")
    assert "pass the column 'day' to --time" in at_random.err
    assert figure(at_random.out, "R2") > 0.99
    in_time = cli("fit past.csv -o model --time day")
    assert "(60 later rows)" in in_time.out
    assert figure(in_time.out, "R2") < 0
    assert "Warning" not in in_time.err
    assert cli("predict model future.csv --interval 0.8").err.count("outside those of training") == 1


def test_compare_holds_out_by_time_and_group_and_gives_every_model_the_weekday(cli, rng):
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.permutation(500), "D")
    sales = 10.0 * (days.day_of_week > 4) + rng.normal(size=500)
    pd.DataFrame({"day": days, "shop": rng.integers(50, size=500), "sales": sales}).to_csv("sales.csv", index=False)
    cli("compare sales.csv -o out --time day --group shop -q")
    assert "later rows of other groups" in Path("out/index.html").read_text()
    entries = [json.loads(path.read_text())["entry"] for path in Path("out/gramless-work/results/models").iterdir()]
    scores = [entry["score"] for entry in entries if entry["name"] != PLAIN]  # whose width is not selected
    assert len(scores) > 1
    assert min(scores) > 0.8


@pytest.mark.parametrize("flags", ["", "--model ridge", "--model ridge --tune"])
def test_weights_count_in_the_fit_the_score_and_the_baseline(cli, rng, flags):
    kind = np.arange(300) % 3
    table = pd.DataFrame({"x": rng.normal(size=300), "y": np.array([0.5, 4.5, 1000])[kind]})
    table.assign(w=np.array([3, 1, 0])[kind]).to_csv("weighted.csv", index=False)  # the last column is not the target
    printed = cli(f"fit weighted.csv -o model --weight w --regression {flags}")
    assert "(40 rows, weighted)" in printed.out
    assert load_model("model")[0].baseline_ == {"mean": 1.5}
    assert load_model("model").predict(table).mean() == pytest.approx(1.5, abs=0.15)


@pytest.mark.parametrize(
    ("flag", "cells", "message"),
    [
        ("--weight", "1 2 _ 1", "line 4 holds a missing value in the column 'role'. --weight needs a number"),
        ("--weight", "1 -2 1 1", "line 3 holds '-2' in the column 'role'. A weight cannot be negative"),
        ("--weight", "1 1 1 heavy", "line 5 holds 'heavy'"),
        ("--weight", "0 0 0 0", "every row the weight 0"),
        ("--group", "a b _ b", "line 4 holds a missing value in the column 'role'. --group needs"),
        ("--group", "a a a a", "only one value"),
        ("--time", "2024-01-01 _ 2024-01-03 2024-01-04", "line 3 holds a missing value"),
        ("--time", "early late early late", "line 2 holds 'early' .* needs a date or a number"),
        ("--target role --group", "a b a b", "is the target, and cannot be given to --group"),
        ("--group nobody --ignore", "a b a b", "nobody"),
        ("--loss huber --ignore", "a b a b", "--loss is for a regression"),
        ("--time-limit 5 --model svc --ignore", "a b a b", "for a learned kernel"),
    ],
)
def test_a_column_that_cannot_serve_is_refused_with_its_line(cli, flag, cells, message):
    rows = (f"{place}.5,{cell.strip('_')},{'ny'[place % 2]}\n" for place, cell in enumerate(cells.split()))
    Path("roles.csv").write_text("x,role,y\n" + "".join(rows))
    with pytest.raises(SystemExit, match=message):
        cli(f"fit roles.csv -o model {flag} role")


def test_predict_adds_quantiles_and_contributions_and_score_the_absolute_error(cli, rng):
    table = pd.DataFrame({"x": rng.normal(size=150), "town": rng.choice(["Ulm", "Bonn"], 150)})
    table["y"] = table["x"] + (table["town"] == "Ulm") + 0.1 * rng.normal(size=150)
    table.to_csv("all.csv", index=False)
    cli("fit all.csv -o model --holdout 0 --loss huber --time-limit 1000")
    model = load_model("model")
    assert (model[-1].loss, model[-1].time_limit) == ("huber", 1000)
    found = cli("predict model all.csv --interval 0.8 --quantiles 0.1,0.9 --contributions").table.astype(float)
    parts = ["baseline", "contribution(x)", "contribution(town)"]
    assert found.columns.tolist() == ["prediction", "lower", "upper", "q(0.1)", "q(0.9)", *parts]
    assert found[["q(0.1)", "q(0.9)"]].to_numpy() == pytest.approx(found[["lower", "upper"]].to_numpy())
    assert found[parts].sum(axis=1).to_numpy() == pytest.approx(found["prediction"].to_numpy(), abs=1e-4)
    expected = mean_absolute_error(table["y"], found["prediction"])
    assert figure(cli("score model all.csv").out, "mean absolute error") == pytest.approx(expected, rel=1e-3)

    table.assign(y=-table["y"]).to_csv("contrary.csv", index=False)
    for name, is_worse in [("all.csv", False), ("contrary.csv", True)]:
        page = cli(f"explain model {name} -o -").out
        assert ("worse than the baseline" in page) == is_worse
        assert f"Line {found['prediction'].argmax() + 2}, with the highest prediction" in page


@pytest.mark.parametrize(("classes", "model"), [(2, "klr"), (2, "svc"), (4, "klr")])
def test_the_auc_is_scikit_learns(cli, rng, classes, model):
    table = pd.DataFrame({"x": rng.normal(size=200), "y": rng.integers(classes, size=200)})
    table["x"] += table["y"]
    table.to_csv("classes.csv", index=False)
    cli(f"fit classes.csv -o model --model {model}")
    fitted = load_model("model")
    values = fitted.decision_function(table) if classes == 2 else fitted.predict_proba(table)
    expected = roc_auc_score(table["y"], values, multi_class="ovr")
    assert figure(cli("score model classes.csv").out, "AUC") == pytest.approx(expected, abs=1e-4)
    for flag in ("--quantiles 0.5", "--contributions"):
        with pytest.raises(SystemExit, match=r"This model has no (quantiles|contributions)\."):
            cli(f"predict model classes.csv {flag}")


@pytest.mark.parametrize(
    "scaler", [StandardScaler().set_output(transform="pandas"), MinMaxScaler((-1, 1)), MaxAbsScaler(), RobustScaler()]
)
def test_a_pipeline_with_a_scaler_is_saved_and_applied(cli, rng, scaler):
    table = pd.DataFrame({"a": 1e4 * rng.normal(size=80), "b": rng.normal(size=80)})
    model = make_pipeline(scaler, "passthrough", KernelSVC()).fit(table, np.where(table["b"] > 0, "up", "down"))
    save_model(model, "model")
    table[["b", "a"]].to_csv("new.csv", index=False)
    assert load_model("model").decision_function(table).tolist() == model.decision_function(table).tolist()
    assert cli("predict model new.csv").predictions == model.predict(table).tolist()
    assert clone(load_model("model")[0]).fit_transform(table).shape == table.shape
