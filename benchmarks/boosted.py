"""The learned kernel against LightGBM and CatBoost, in one run: python benchmarks/boosted.py RESULTS FOLDER ...

Each FOLDER holds tables as NAME.csv.xz or NAME.parquet, with the target last and classes as text. A quarter of each
table is for testing, and at most 30,000 rows are fitted. The CSV file RESULTS gets a line for each fit, and a run that
was stopped goes on from there. It needs the extra `peers`.
"""

import sys
import timeit
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import gmean

from gramless.study.peers.boosting import fit_catboost, fit_stopped_lightgbm
from gramless.study.peers.table import fit_learned, losses_and_score, warm_up
from tables import SEEDS, read, split
from timing import best_seconds, print_header, print_row

MAX_ROWS = 30_000
FITS = {"ours": fit_learned, "LightGBM": fit_stopped_lightgbm, "CatBoost": fit_catboost}
COLUMNS = ["table", "seed", "model", "task", "loss", "fit", "predict", "row"]


def measure(table: pd.DataFrame, seed: int, name: str) -> list[object]:
    table = table.set_axis([f"x{place}" for place in range(table.shape[1])], axis=1)  # LightGBM refuses some names
    X, y, X_test, y_test, regression = split(table, seed, MAX_ROWS)
    if name == "ours" and seed == SEEDS[0]:
        warm_up(fit_learned, X, y, regression)
    models = []
    fit = timeit.timeit(lambda: models.append(FITS[name](X, y, regression, seed)), "gc.enable()", number=1)
    loss = losses_and_score(models[0], X_test, y_test, regression)[0].mean()
    predict = best_seconds(partial(models[0].predict, X_test), 2)
    row = best_seconds(partial(models[0].predict, X_test[:1]), 20)
    task = "regression" if regression else "two classes" if y.max() == 1 else "more classes"
    return [task, np.sqrt(loss) if regression else loss, fit, predict, row]


def report(found: pd.DataFrame) -> None:
    """Geometric means over the splits that both models have, and then over the tables."""
    fits = found.pivot(index=["task", "table", "seed"], columns="model")
    pairs = [*product(["loss", "fit"], ["LightGBM", "CatBoost"]), ("predict", "LightGBM")]
    ratios = pd.DataFrame({f"{what} over {rival}'s": fits[what, "ours"] / fits[what, rival] for what, rival in pairs})
    ratios = ratios.assign(**{"fit, s": fits["fit", "ours"], "one row, ms": 1000 * fits["row", "ours"]})
    ratios = ratios.groupby(["task", "table"]).agg(lambda values: gmean(values.dropna()))
    print_header("Table", *ratios)
    for task, part in ratios.groupby("task"):
        for (_, table), values in part.iterrows():
            print_row(table, *(f"{value:.3f}" for value in values))
        print_row(f"All of {task}", *(f"{value:.3f}" for value in gmean(part)))
    print_row("All", *(f"{value:.3f}" for value in gmean(ratios)))


if __name__ == "__main__":
    results = Path(sys.argv[1])
    found = pd.read_csv(results) if results.exists() else pd.DataFrame(columns=COLUMNS)
    paths = [path for folder in sys.argv[2:] for kind in ("*.csv.xz", "*.parquet") for path in Path(folder).glob(kind)]
    for path in sorted(paths):
        name, table = path.name.split(".")[0], read(path)
        for seed, model in product(SEEDS, FITS):
            if not (found[COLUMNS[:3]] == [name, seed, model]).all(axis=1).any():
                found.loc[len(found)] = [name, seed, model, *measure(table, seed, model)]
                found.to_csv(results, index=False)
    report(pd.read_csv(results))
