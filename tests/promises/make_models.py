"""Write a release's models of tables, and the programs of its docs: `python tests/promises/make_models.py FOLDER`.

Run it with that release installed, after `make_fixtures.py`. Each model is stored both as a pickle and as a model file.
"""

import json
import pickle
import re
import sys
import tempfile
import warnings
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd

import gramless
from gramless.cli.main import main as command
from gramless.study.planning.project import project_root

ANSWERS = ("predict", "predict_proba", "predict_interval")
PAGES_WITH_PROGRAMS = ("README", "library", "solvers", "own-data", "learned-kernel", "scikit-learn")


def table(seed, size):
    """Numbers with missing values, categories, and three targets."""
    rng = np.random.RandomState(seed)
    x, z, shop = rng.normal(size=size), rng.normal(size=size), rng.randint(4, size=size)
    value = np.sin(2 * x) + z * (shop - 1.5) + 0.1 * rng.normal(size=size)
    X = pd.DataFrame({"x": x, "z": np.where(rng.rand(size) < 0.05, np.nan, z), "shop": np.array([*"abcd"])[shop]})
    return X, {"value": value, "two": np.where(value > 0, "yes", "no"), "three": np.digitize(value, [-0.5, 0.5])}


def with_towns(X, seed):
    """A column with many categories, and the effect that they have on a target."""
    towns = np.random.RandomState(seed).randint(40, size=len(X))
    return X.assign(town=[f"town {town}" for town in towns]), np.sin(towns)


def probe_of(name):
    X = table(9, 6)[0]
    if name == "learned-codes":
        return with_towns(X, 9)[0]
    if name == "learned-twins":  # half of these have twins among the training rows
        return pd.concat([X, table(0, 120)[0][:6]])
    return X[["x"]] if name.startswith("numeric") else X


def answers(model, X):
    return {method: np.asarray(getattr(model, method)(X)).tolist() for method in ANSWERS if hasattr(model, method)}


def fitted_by_the_command(X, y, *flags):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        X.assign(y=y).to_csv("table.csv", index=False)
        command(["fit", "table.csv", "--target", "y", "-o", "model", *flags])
        return gramless.load_model("model")


def fitted_models():
    X, targets = table(0, 120)
    yield "command-two", fitted_by_the_command(X, targets["two"])
    yield "numeric-svc", gramless.KernelSVC().fit(X[["x"]], targets["three"])
    yield "numeric-ridge", gramless.KernelRidge().fit(X[["x"]], targets["value"])
    if not hasattr(gramless, "KernelSVR"):  # the first release has none of the rest
        return
    yield "numeric-svr", gramless.KernelSVR().fit(X[["x"]], targets["value"])
    yield "numeric-svc-probabilities", gramless.KernelSVC(probability=True).fit(X[["x"]], targets["three"])
    yield "learned-value", gramless.LearnedKernelRegressor(random_state=0).fit(X, targets["value"])
    for name in ("two", "three"):
        yield f"learned-{name}", gramless.LearnedKernelClassifier(random_state=0).fit(X, targets[name])
    if hasattr(gramless.LearnedKernelRegressor, "contributions"):  # from 0.3.0 on
        yield from models_with_codes_twins_and_cells()
    yield from models_of_long_tables()


def models_with_codes_twins_and_cells():
    X, targets = table(2, 200)
    wider, effects = with_towns(X, 2)
    yield "learned-codes", gramless.LearnedKernelRegressor(random_state=0).fit(wider, targets["value"] + effects)
    rough = X["z"].fillna(0).abs() ** 2 * np.random.RandomState(2).normal(size=len(X))  # so that the spread has stumps
    yield (
        "learned-huber",
        gramless.LearnedKernelRegressor(loss="huber", random_state=0).fit(X, targets["value"] + rough),
    )
    X, targets = table(0, 120)
    copies = np.arange(240) % 120
    yield "learned-twins", gramless.LearnedKernelRegressor(random_state=0).fit(X.iloc[copies], targets["value"][copies])
    thirds = np.digitize(X["x"], [-0.5, 0.5])  # so that a cell lacks a class
    yield (
        "numeric-cells",
        gramless.KernelSVC(solver=gramless.solvers.Cells(rows=30), random_state=0).fit(X[["x"]], thirds),
    )


def models_of_long_tables():
    """The limit on a region's rows is lowered, so that a small model has the parts of a long table's."""
    X, targets = table(1, 3100)
    for module in [module for name, module in sys.modules.items() if name.startswith("gramless.learning.kernel.")]:
        for limit in {"MOST_ROWS", "REGION_ROWS", "_LOW_RANK_ROWS"} & vars(module).keys():
            setattr(module, limit, 2000)
    yield "learned-regions", gramless.LearnedKernelClassifier(random_state=0).fit(X, targets["two"])


def main(folder):
    (folder / "models").mkdir()
    expected = {}
    for name, model in fitted_models():
        (folder / "models" / f"{name}.pickle").write_bytes(pickle.dumps(model, protocol=4))
        gramless.save_model(model, folder / "models" / f"{name}.gramless")
        expected[name] = answers(model, probe_of(name))
    (folder / "models/expected.json").write_text(json.dumps(expected))

    (folder / "programs").mkdir()
    for page in [project_root() / "README.md", *project_root().glob("docs/*.md")]:
        if page.stem in PAGES_WITH_PROGRAMS:
            blocks = re.findall(r"```\w+\n.*?```\n", page.read_text(), re.DOTALL)
            (folder / "programs" / f"{page.stem}.txt").write_text("\n".join(blocks))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(Path(sys.argv[1]).absolute())
