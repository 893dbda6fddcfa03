import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics
from sklearn.dummy import DummyClassifier

from gramless import KernelRidge, KernelSVC, load_model, save_model


def figures(line):
    return [float(figure) for figure in re.findall(r"(?:ccuracy|log-loss|R2|error) (-?[\d.]+)", line)]


def test_the_held_out_score_stands_beside_the_baseline(cli):
    line = cli("fit imbalanced.csv -o model").out
    assert line.startswith("Held-out accuracy 0.9500, log-loss ")
    assert "(40 rows); baseline, always 0: accuracy 0.9500, log-loss 0.1985" in line


def test_the_baseline_of_classes_comes_from_the_training_rows(cli):
    cli("fit imbalanced.csv -o model")
    train, model = pd.read_csv("imbalanced.csv"), load_model("model")
    test = train.sort_values("fraud").tail(14)  # most are the class that was rare
    test.iloc[:, ::-1].to_csv("test.csv", index=False)
    expected = []
    for each in (model, DummyClassifier().fit(train, train["fraud"])):
        expected += [each.score(test, test["fraud"]), metrics.log_loss(test["fraud"], each.predict_proba(test))]
    assert figures(cli("score model test.csv").out) == pytest.approx(expected, abs=1e-4)


def test_the_baseline_of_a_regression_is_the_training_mean(cli):
    cli("fit count_target.csv --model ridge -o model")
    train = pd.read_csv("count_target.csv")
    test = train.tail(50)
    test.rename(columns={"rooms": "truth"}).to_csv("test.csv", index=False)
    expected = []
    for predicted in (load_model("model").predict(test), np.full(50, train["rooms"].mean())):
        expected.append(metrics.r2_score(test["rooms"], predicted))
        expected.append(metrics.root_mean_squared_error(test["rooms"], predicted))
        expected.append(metrics.mean_absolute_error(test["rooms"], predicted))
    assert figures(cli("score model test.csv --target truth").out) == pytest.approx(expected, rel=1e-3)
    with pytest.raises(SystemExit, match="Name one with --target"):
        cli("score model test.csv")


def test_labels_are_matched_as_in_training_and_unknown_ones_are_errors(cli):
    cli("fit base.csv --model svc -o model")
    Path("test.csv").write_text("x,z,label\n-1,0, a\n3,0,b\n3,0,c\n3,0,NA\n3,0,\n-1,0,a\n")
    printed = cli("score model test.csv")
    assert printed.out.startswith("Accuracy 0.7500, AUC 1.0000 (4 rows)")
    assert "left out: 2, from line 5" in printed.err
    assert "does not know: 1, such as 'c'" in printed.err
    Path("test.csv").write_text("x,z,label\n-1,0,0\n3,0,1\n")
    with pytest.raises(SystemExit, match="none of the model's classes"):
        cli("score model test.csv")


def test_a_model_from_python_says_where_its_baseline_comes_from(cli):
    save_model(KernelSVC().fit([[0], [1], [4], [5]], [-1, -1, 1, 1]), "model")
    Path("test").write_text("0,-1.0\n5,+1\n4,1e0\n")
    printed = cli("score model test")
    assert figures(printed.out) == [1, 0.6667]
    assert "learned from the scored rows" in printed.err


def test_a_model_from_python_leaves_a_blank_record_blank(cli):
    save_model(KernelRidge().fit(pd.DataFrame({"x": [0, 3], "z": [0, 0]}), [[0, 1], [1, 0]]), "model")
    assert (cli("predict model blank_row.csv").table == "").to_numpy().tolist() == [[0, 0], [1, 1], [0, 0]]
    Path("gap.csv").write_text("x,z\n1,\n")
    with pytest.raises(SystemExit, match="line 2 has a missing value in the column 'z'"):
        cli("predict model gap.csv")


def test_a_large_figure_has_no_exponent(cli):
    pd.DataFrame({"x": [0, 0, 1, 1], "y": [0, 41_560, 0, 41_560]}).to_csv("data.csv", index=False)
    cli("fit data.csv --model ridge --holdout 0 -o model")
    assert "always 20,780: R2 0.0000, root mean squared error 20,780" in cli("score model data.csv").out
