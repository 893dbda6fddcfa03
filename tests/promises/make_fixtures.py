"""Write the fixtures of a release: `python tests/promises/make_fixtures.py FOLDER`, with that release installed.

Each release that changes a format or moves a class gets a folder of its own. An old folder is never written again.
"""

import json
import pickle
import re
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import gramless
from gramless.kernels import Anova
from gramless.solvers import DSG
from gramless.solvers.catalogue import solver_classes
from gramless.study.planning.project import project_root
from surface import command_line, config_keys, signatures

ESTIMATORS = {
    "logistic": gramless.KernelLogisticRegression,
    "squared": gramless.KernelRidge,
    "hinge": gramless.KernelSVC,
}


def rows(seed):
    """Three classes. The legacy generator gives the same numbers in every version of NumPy."""
    y = np.arange(45) % 3
    return np.random.RandomState(seed).normal(size=(45, 2)) + 2 * y[:, None], y


def answer(model, X):
    if hasattr(model, "matvec"):
        return model @ np.arange(model.shape[1], dtype=float)
    return getattr(model, "decision_function", model.predict)(X)


def fitted_objects():
    X, y = rows(0)
    for name, kind in solver_classes().items():
        small = {key: 8 for key in ("rank", "block") if key in kind().get_params()}
        for loss in (loss for loss in ESTIMATORS if loss in kind().losses):
            yield f"{loss}-{name}", ESTIMATORS[loss](solver=kind(**small), max_iter=5, random_state=0).fit(X, y)
    many = np.random.RandomState(0).normal(size=(1200, 2))  # enough for "auto" to try centres
    yield "auto-centres", ESTIMATORS["logistic"](random_state=0).fit(many, np.arange(1200) % 3)
    yield "anova", gramless.KernelSVC(kernel=Anova([[0], [1]], [0.5, 2])).fit(X, y)
    for method in ("dense", "tiled", "tree", "nfft"):
        yield f"operator-{method}", gramless.kernel_operator(X, gamma=0.5, method=method)
    yield "operator-anova", gramless.kernel_operator(X, kernel=Anova([[0], [1]], 0.5))


def streams():
    """In the middle of `partial_fit`."""
    for name in ("dsg", "udsg", "cdsg"):
        model = gramless.KernelLogisticRegression(solver=solver_classes()[name](block=8), random_state=0)
        for seed in range(4):
            model.partial_fit(*rows(seed), classes=[0, 1, 2])
        yield f"stream-{name}", model
    yield "stream-ridge", gramless.KernelRidge(solver=DSG(block=8), random_state=0).partial_fit(*rows(0))


def main(folder):
    (folder / "pickles").mkdir(parents=True)
    probe, expected = rows(9)[0][:6], {}
    for name, model in [*fitted_objects(), *streams()]:
        (folder / "pickles" / f"{name}.pickle").write_bytes(pickle.dumps(model, protocol=4))
        expected[name] = {"answer": answer(model, probe).tolist()}
        if name.startswith("stream"):
            expected[name]["after one more batch"] = answer(model.partial_fit(*rows(5)), probe).tolist()
    (folder / "expected.json").write_text(json.dumps(expected))
    surface = {"signatures": signatures(), "command line": command_line(), "config": config_keys(project_root())}
    (folder / "surface.json").write_text(json.dumps(surface, indent=1))
    page = (project_root() / "docs/extending.md").read_text()
    (folder / "k_means.py.txt").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    (folder / "extending.yaml").write_text("".join(re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)))
    table = pd.read_csv(project_root() / "reports/workstation/kcg/results.csv.gz", dtype=str, keep_default_na=False)
    table.groupby("experiment").head(2).to_csv(folder / "results.csv", index=False)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(Path(sys.argv[1]))
