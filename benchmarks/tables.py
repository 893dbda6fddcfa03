"""The learned kernel on few rows and on noise: python benchmarks/tables.py FOLDER [PART ...]

FOLDER holds the tables as NAME.csv.xz, each with its target last and its classes as text. The parts are small, against
a linear model, and noise, against a constant. A quarter of each table is for testing.
"""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import gmean
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.linear_model import LogisticRegression, RidgeCV
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline

from gramless.estimators.preparation import TablePreparation
from gramless.io.archives import steps_by_suffix, unpacked
from gramless.io.formats import read_frame
from gramless.study.peers.table import fit_learned, losses_and_score, warm_up
from timing import print_header, print_row

SEEDS = (0, 1, 2)
TRAINING_SHARE = 0.75
OURS = "Learned kernel"


class Split(NamedTuple):
    X: pd.DataFrame
    y: np.ndarray
    X_test: pd.DataFrame
    y_test: np.ndarray
    regression: bool


def read(path: Path) -> pd.DataFrame:
    with unpacked(path, steps_by_suffix(path)) as stream:
        return read_frame(stream, is_parquet=path.suffix == ".parquet")


def split(table: pd.DataFrame, seed: int, rows: int | None, *, noise: bool = False) -> Split:
    """With `noise`, the targets are shuffled. Test rows of a class that training lacks are left out."""
    rng = np.random.default_rng(seed)
    table = table.iloc[rng.permutation(len(table))]
    X, target = table.iloc[:, :-1], table.iloc[:, -1]
    regression = target.dtype != "category"
    y = target.to_numpy(float) if regression else target.cat.codes.to_numpy()
    y = rng.permutation(y) if noise else y
    training, test = np.split(np.arange(len(y)), [int(TRAINING_SHARE * len(y))])
    training = training[:rows]
    if not regression:
        classes = np.unique(y[training])
        test, y = test[np.isin(y[test], classes)], np.searchsorted(classes, y)
    return Split(X.iloc[training], y[training], X.iloc[test], y[test], regression)


def fit_linear(X: pd.DataFrame, y: np.ndarray, regression: bool, seed: int) -> Any:
    """On standardised numbers and indicators, with the penalty selected by cross-validation."""
    if regression:
        return make_pipeline(TablePreparation(), RidgeCV(np.logspace(-3, 4, 15))).fit(X, y)

    def score(model: Any, X: np.ndarray, y: np.ndarray) -> float:
        known = np.isin(y, model.classes_)
        return -losses_and_score(model, X[known], y[known], regression=False)[0].mean()

    folds = KFold(5, shuffle=True, random_state=seed)
    search = GridSearchCV(LogisticRegression(max_iter=500), {"C": np.logspace(-3, 3, 13)}, scoring=score, cv=folds)
    return make_pipeline(TablePreparation(), search).fit(X, y)


def fit_baseline(X: pd.DataFrame, y: np.ndarray, regression: bool, seed: int) -> Any:
    return (DummyRegressor if regression else DummyClassifier)().fit(X, y)


def measure(fit: Callable[..., Any], data: Split, seed: int) -> dict[str, float]:
    with warnings.catch_warnings(action="ignore"):
        start = time.perf_counter()
        model = fit(data.X, data.y, data.regression, seed)
        found = {"seconds": time.perf_counter() - start}
    loss = losses_and_score(model, data.X_test, data.y_test, data.regression)[0].mean()
    if hasattr(model, "predict_interval"):
        lower, upper = model.predict_interval(data.X_test).T
        found["coverage"] = np.mean((lower <= data.y_test) & (data.y_test <= upper))
    return found | {"loss": np.sqrt(loss) if data.regression else loss}


def runs(tables: dict[str, pd.DataFrame], rows: int, rivals: dict[str, Any], noise: bool) -> Iterator[dict]:
    for name, table in tables.items():
        for seed in SEEDS:
            data = split(table, seed, rows, noise=noise)
            keys = {"task": "regression" if data.regression else "classes", "table": name, "seed": seed}
            for model, fit in ({OURS: fit_learned} | rivals).items():
                yield keys | {"model": model} | measure(fit, data, seed)


def report(title: str, found: pd.DataFrame) -> None:
    """Each loss is over that of the first rival on the same split."""
    models = found["model"].unique().tolist()
    losses = found.pivot(index=["table", "seed"], columns="model", values="loss")
    found = found.assign(ratio=found["loss"] / found.join(losses[models[1]], on=["table", "seed"])[models[1]])

    def cell(own: pd.DataFrame) -> str:
        return f"{gmean(own['ratio']):.3f} in {own.loc[own['seed'] == SEEDS[0], 'seconds'].sum():.1f} s"

    def row(name: str, part: pd.DataFrame) -> None:
        shares = 100 * part["coverage"].dropna()
        coverage = f"{shares.min():.1f}, {shares.mean():.1f}, {shares.max():.1f}" if len(shares) else ""
        print_row(name, *(cell(part[part["model"] == model]) for model in models), coverage)

    print(f"\n{title}: the loss over {models[1]}'s, and the first split's time")
    print_header("Table", *models, "Coverage of 90 %: least, mean, most")
    for task, part in found.groupby("task"):
        for name, own in part.groupby("table"):
            row(name, own)
        row(f"All of {task}", part)


if __name__ == "__main__":
    tables = {path.name.split(".")[0]: read(path) for path in sorted(Path(sys.argv[1]).glob("*.csv.xz"))}
    for table in tables.values():
        whole = split(table, 0, None)
        warm_up(fit_learned, whole.X, whole.y, whole.regression)
    parts: dict[str, tuple[list[int], dict[str, Any]]] = {
        "small": ([100, 250, 500], {"Linear": fit_linear}),
        "noise": ([100, 500, 6000], {"Baseline": fit_baseline}),
    }
    for part in sys.argv[2:] or parts:
        sizes, rivals = parts[part]
        for rows in sizes:
            found = pd.DataFrame(runs(tables, rows, rivals, noise=part == "noise"))
            report(f"{rows} training rows" + " of noise" * (part == "noise"), found)
