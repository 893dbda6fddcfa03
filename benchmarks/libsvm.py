"""`KernelSVR` and the sparse `KernelSVC` against LIBSVM: python benchmarks/libsvm.py california_housing.csv

The file is Géron's edition of the California housing data. The text is generated.
"""

import pickle
import sys
from typing import Any

import numpy as np
import pandas as pd
from sklearn.feature_extraction.text import HashingVectorizer, TfidfTransformer
from sklearn.preprocessing import scale
from sklearn.svm import SVC, SVR

from gramless import KernelSVC, KernelSVR
from gramless.arrays import Array
from timing import best_seconds, print_header, print_row

HOUSES, DOCUMENTS, TEST_ROWS = 16_000, 5000, 1000
VOCABULARY, MEAN_WORDS = 50_000, 120
TELLING_SHARE = 0.04  # of a document's words are its class's own
CACHE_MB = 2000  # so that LIBSVM computes no kernel value twice


def houses(path: str) -> tuple[Array, Array]:
    table = pd.read_csv(path).select_dtypes("number").dropna().sample(frac=1, random_state=0)
    return scale(table.drop(columns="median_house_value")), table["median_house_value"].to_numpy() / 1e5


def text(rng: np.random.Generator) -> tuple[Any, Array]:
    """Words by Zipf's law, hashed to 2^20 columns and weighted by tf-idf."""
    y = rng.integers(2, size=DOCUMENTS + TEST_ROWS)

    def document(label: int) -> str:
        ranks = np.exp(rng.uniform(0, np.log(VOCABULARY), rng.poisson(MEAN_WORDS))).astype(int)
        return " ".join(f"w{rank}" + (f"c{label}" if rng.random() < TELLING_SHARE else "") for rank in ranks)

    return TfidfTransformer().fit_transform(HashingVectorizer(alternate_sign=False).transform(map(document, y))), y


def compare(title: str, kinds: tuple[Any, Any], X: Any, y: Array, rows: int, **settings: Any) -> None:
    ours, theirs = kinds[0](**settings), kinds[1](cache_size=CACHE_MB, **settings)
    own = best_seconds(lambda: ours.fit(X[:rows], y[:rows]))
    other = best_seconds(lambda: theirs.fit(X[:rows], y[:rows]), 1)
    values = [getattr(model, "decision_function", model.predict)(X[rows:][:TEST_ROWS]) for model in (ours, theirs)]
    size = len(pickle.dumps(ours)) / len(pickle.dumps(theirs))
    difference = np.abs(values[0] - values[1]).max()
    print_row(title, settings, f"{other:.2f}", f"{own:.2f}", f"{other / own:.1f}", f"{size:.2f}", f"{difference:.0e}")


if __name__ == "__main__":
    print_header("Task", "Settings", "LIBSVM (s)", "Ours (s)", "Ratio", "Size over LIBSVM's", "Largest difference")
    for C in (1, 10):
        compare("California", (KernelSVR, SVR), *houses(sys.argv[1]), HOUSES, C=C)
    for kernel in ("rbf", "linear"):
        compare("Text", (KernelSVC, SVC), *text(np.random.default_rng(0)), DOCUMENTS, kernel=kernel)
