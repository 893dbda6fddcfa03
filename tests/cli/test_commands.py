import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gramless import KernelLogisticRegression, KernelRidge, load_model, save_model
from gramless.cli.main import main


@pytest.fixture
def table(workdir, rng):
    frame = pd.DataFrame({"Width": 1000 * rng.normal(size=300), "colour": rng.choice(["red", "blue", "NA"], 300)})
    frame["depth"] = np.where(rng.random(300) < 0.05, np.nan, rng.normal(size=300))
    frame["kind"] = np.where((frame["Width"] > 0) ^ (frame["colour"] == "red"), "=1+1", "<b>")
    frame.to_csv("train.csv", index=False)
    return frame


@pytest.fixture
def gramless(capsys):
    def run(command):
        main(command.split())
        return capsys.readouterr().out

    return run


def csv(text):
    """Before version 3, pandas reads a float's last digit wrongly unless it is asked not to."""
    exactly = {"float_precision": "round_trip"} if pd.__version__.startswith("2.") else {}
    return pd.read_csv(io.StringIO(text), **exactly)


def test_the_command_and_python_predict_the_same(table, gramless):
    assert float(gramless("fit train.csv -C 100 -o model").split()[2].strip(",")) > 0.9
    found, model = csv(gramless("predict model train.csv --proba")), load_model("model")
    assert found.columns.tolist() == ["prediction", "p(<b>)", "p(=1+1)"]
    assert found["prediction"].tolist() == [{"=1+1": "'=1+1"}.get(label, label) for label in model.predict(table)]
    for frame in (table, csv(Path("train.csv").read_text())):
        assert np.array_equal(found.iloc[:, 1:], model.predict_proba(frame))


def test_labels_do_not_change_with_proba_where_probabilities_round_to_a_tie(workdir, gramless):
    model = KernelLogisticRegression(gamma=1, solver="parzen", fit_intercept=False).fit([[0, 0], [1, 0]], ["a", "b"])
    save_model(model, "model")
    Path("far.csv").write_text("-9,0\n10,0\n0.9,0\n")
    found = csv(gramless("predict model far.csv --proba"))
    assert found["p(b)"][:2].tolist() == [0.5, 0.5]
    assert found["prediction"].tolist() == ["a", "b", "b"]


def test_columns_are_matched_by_name_or_else_by_position(table, gramless):
    gramless("fit train.csv --target KIND --model svc -o model")
    expected = gramless("predict model train.csv")
    table[["depth", "colour", "Width"]].rename(columns=str.upper).assign(id=7).to_csv("named.csv", index=False, sep=";")
    table.to_csv("bare.csv", index=False, header=False)
    table.iloc[:, :3].to_parquet("three.parquet")
    for name in ("named.csv", "bare.csv", "three.parquet"):
        assert gramless(f"predict model {name}") == expected


def test_a_fit_is_deterministic_unless_given_another_seed(table, gramless):
    runs = [
        gramless(f"fit train.csv --solver scrf --seed {seed} -o {name}")
        for name, seed in zip("abc", "001", strict=True)
    ]
    assert runs[0] == runs[1] != runs[2]
    assert Path("a").read_bytes() == Path("b").read_bytes() != Path("c").read_bytes()


def test_tuning_finds_a_narrow_kernel_for_a_regression(workdir, gramless, rng):
    x = rng.uniform(0, 30, 400)
    pd.DataFrame({"x": x, "y": np.sin(x)}).to_csv("wave.csv", index=False)
    plain, tuned = (
        float(gramless(f"fit wave.csv {more} -o model").split("R2 ")[1].split(",")[0]) for more in ("-C 1", "--tune")
    )
    assert plain < 0.5 < 0.99 < tuned


def test_a_libsvm_file_that_lacks_features_stays_aligned(workdir, gramless):
    Path("train").write_text("+1 1:1 3:1\n-1 2:1\n+1 1:2 4:1\n-1 2:2 3:0.5\n" * 5)
    Path("test").write_text("0 2:1 3:1\n2:2 9:5\n")
    gramless("fit train -o model")
    expected = load_model("model").predict_proba([[0, 1, 1, 0], [0, 2, 0, 0]])
    assert np.array_equal(csv(gramless("predict model test --proba"))[["p(-1)", "p(1)"]], expected)


def test_a_model_from_python_predicts_from_a_file(workdir, gramless, rng):
    frame = pd.DataFrame(rng.normal(size=(30, 2)), columns=["a", "b"])
    frame[["b", "a"]].to_csv("named.csv", index=False)
    np.save("plain.npy", frame)
    for model, X, name in (
        (KernelRidge(), frame, "named.csv"),
        (KernelLogisticRegression(), frame.to_numpy(), "plain.npy"),
    ):
        save_model(model.fit(X, frame["a"] > 0), "model")
        assert csv(gramless(f"predict model {name}"))["prediction"].tolist() == model.predict(X).tolist()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("fit nothing.csv -o out", "nothing.csv is not there"),
        ("fit train.csv --target sort -o out", "no column 'sort'. The columns are 'Width'"),
        ("fit train.csv --model ridge -o out", "where a number is needed"),
        ("fit train.csv --target Width --model klr -o out", "Use --model ridge"),
        ("fit train.csv --solver ipm -o out", "does not fit the logistic loss"),
        ("fit train.csv -o train.csv", "would be overwritten"),
        ("predict train.csv train.csv -o out", "not a whole gramless model"),
        ("predict model train.csv --proba -o out", "no probabilities"),
        ("predict model short.csv -o out", "no column 'depth'"),
        ("predict model late.csv -o out", "line 302 holds 'wide'"),
        ("reproduce --preset slow", "unknown preset 'slow'"),
    ],
)
def test_a_mistake_is_one_message_and_loses_nothing(table, gramless, command, message):
    gramless("fit train.csv --model svc -o model")
    table.drop(columns="depth").to_csv("short.csv", index=False)
    Path("late.csv").write_text(Path("train.csv").read_text() + "wide,red,1,<b>\n")
    Path("out").write_text("old")
    with pytest.raises(SystemExit, match=message):
        gramless(command)
    assert Path("out").read_text() == "old"


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "gramless", "fit", "--help"], capture_output=True, text=True
    )
    assert "--tune" in done.stdout
    assert "numpy" not in done.stderr


def test_slurm_without_its_extra_names_the_extra(monkeypatch):
    monkeypatch.setattr("gramless.cli.reproduce.find_spec", lambda name: None)
    with pytest.raises(SystemExit, match="needs the extra 'slurm'"):
        main(["reproduce", "--slurm"])


def test_compare_writes_a_report_of_a_regression(workdir, gramless, rng):
    x = rng.normal(size=(300, 4))
    pd.DataFrame(x).add_prefix("x").assign(y=x[:, 0] ** 2).to_csv("<i>.csv", index=False)
    gramless("compare <i>.csv -C 100 -o out --quiet")
    page, results = Path("out/index.html").read_text(), pd.read_csv("out/results.csv.gz")
    assert "&lt;i&gt;.csv" in page
    assert "<i>" not in page
    assert "Pick the learned kernel" in page
    assert "HistGradientBoosting" in page
    assert set(results["status"]) == {"ok"}
    assert results.set_index("method")["r2"][["auto", "exact"]].min() > 90


def test_an_accent_matches_in_either_form_and_a_new_category_is_noted(workdir, gramless, capsys):
    Path("train.csv").write_text("town,y\n" + "K\xf6ln,a\nBonn,b\n" * 9, encoding="utf-8")
    Path("test.csv").write_text("town,id\nKo\u0308ln,1\nK\xf6ln,2\nUlm,3\n", encoding="utf-8")
    gramless("fit train.csv -o model")
    main(["predict", "model", "test.csv", "--proba"])
    printed = capsys.readouterr()
    assert csv(printed.out)["p(a)"][0] == csv(printed.out)["p(a)"][1] > 0.7
    assert "holds 'Ulm', which training never saw" in printed.err
