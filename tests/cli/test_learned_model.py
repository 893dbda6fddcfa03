"""The default model of `gramless fit`, and `explain`."""

import base64
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from sklearn.pipeline import Pipeline

from browsing import assert_opens_in_a_browser
from gramless import LearnedKernelRegressor, load_model, save_model
from reference import shop

MARKUP = '<img src=x onerror="console.log(1)"> $x_$ & co'


@pytest.fixture
def sales(cli, rng):
    X, mean = shop(900)
    table = X.rename(columns={"town": MARKUP}).assign(sales=mean + 0.2 * rng.normal(size=len(X)))
    table[:400].to_csv("train.csv", index=False)
    table[400:].to_csv("test.csv", index=False)
    return table


def texts_in_pictures(page):
    images = re.findall(r'src="data:image/svg\+xml;base64,([^"]*)"', page)
    drawings = [ElementTree.fromstring(base64.b64decode(image)) for image in images]
    return [[text.text for text in drawing.iterfind(".//{*}text")] for drawing in drawings]


@pytest.mark.parametrize(
    "flag", ["", "--model ridge", "--gamma scale", "-C 1", "--kernel rbf", "--solver auto", "--no-scale", "--tune"]
)
def test_any_setting_of_the_plain_kernel_keeps_it(cli, flag):
    x = np.linspace(0, 3, 40)
    pd.DataFrame({"x": x, "y": np.sin(x)}).to_csv("sine.csv", index=False)
    cli(f"fit sine.csv -o m --holdout 0 {flag}")
    model = load_model("m")
    assert isinstance(model, Pipeline)
    assert type(model[-1]).__name__ == ("KernelRidge" if flag else "LearnedKernelRegressor")


def test_intervals_agree_with_the_pipeline_and_cover_the_truth(cli, sales):
    assert float(re.search(r"R2 ([\d.]+)", cli("fit train.csv -o m").out)[1]) > 0.85
    found, test = cli("predict m test.csv --interval 0.9").table.astype(float), sales[400:]
    assert list(found) == ["prediction", "lower", "upper"]
    assert np.mean(test["sales"].to_numpy() >= found["lower"]) == pytest.approx(0.95, abs=0.04)
    assert np.mean(test["sales"].to_numpy() <= found["upper"]) == pytest.approx(0.95, abs=0.04)
    assert load_model("m").predict(test) == pytest.approx(found["prediction"].to_numpy(), abs=1e-4)


@pytest.mark.parametrize(("flags", "share"), [("--model ridge", 0.9), ("", 0.9999)])
def test_an_interval_that_cannot_be_given_is_refused_and_nothing_is_written(cli, flags, share):
    x = np.linspace(0, 3, 40)
    pd.DataFrame({"x": x, "y": np.sin(x)}).to_csv("sine.csv", index=False)
    cli(f"fit sine.csv -o m --holdout 0 {flags}")
    with pytest.raises(SystemExit, match=r"(?i)interval|coverage"):
        cli(f"predict m sine.csv --interval {share} -o out.csv")
    assert not Path("out.csv").exists()


def test_a_model_from_python_reads_files_with_dates_and_categories(cli, sales):
    X = sales.drop(columns="sales")
    model = LearnedKernelRegressor(random_state=0).fit(X[:200], sales["sales"][:200])
    save_model(model, "m")
    found = np.array(cli("predict m test.csv").predictions, float)
    assert found == pytest.approx(model.predict(X[400:]), abs=1e-4)


@pytest.mark.parametrize("target", ["number", "classes", "svc"])
def test_explain_writes_one_page_where_markup_stays_text(cli, sales, target, tmp_path):
    if target != "number":
        sales["sales"] = pd.cut(sales["sales"], 3, labels=["<b>low", "_mid", "$high$"])
        sales[:400].to_csv("train.csv", index=False)
        sales[400:].to_csv("test.csv", index=False)
    cli("fit train.csv -o m --holdout 0" + " --model svc" * (target == "svc"))
    Path("site").mkdir()
    cli("explain m test.csv -o site/index.html")
    page = Path("site/index.html").read_text()
    assert "&lt;img src=x" in page
    assert not re.search(r'<img src=x|<b>low|(src|href)="(?!data:|#)', page)

    pictures = texts_in_pictures(page)
    assert any(text.startswith("<img src=x") for text in pictures[2 - (target == "svc")])
    if target == "number":
        assert set(pictures[2][-6:]) > {"noise", "colour"}
        assert not any("noise" in texts for texts in pictures[3:])
        assert any("Saturday" in texts for texts in pictures)
    assert_opens_in_a_browser(Path("site").resolve(), tmp_path)
