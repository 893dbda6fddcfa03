"""A new kernel is one small class, and each solver either takes it or says what it lacks."""

import re

import numpy as np
import pytest
from sklearn.kernel_ridge import KernelRidge as DenseRidge
from sklearn.svm import SVC

from gramless import KernelLogisticRegression, KernelRidge, KernelSVC, kernel_operator
from gramless.kernels import Anova, Gaussian
from reference import ROOT, anova_gram, blobs, gram


@pytest.fixture(scope="module")
def cauchy():
    """The example in the docs."""
    section = (ROOT / "docs/extending.md").read_text().partition("## A kernel")[2]
    names = {"__name__": "builtins"}
    exec(re.search(r"```python\n(.*?)```", section, re.DOTALL)[1], names)
    return names["Cauchy"](0.5)


def test_the_kernels_own_formulas_match_the_reference(rng):
    X, Y = rng.normal(size=(2, 9, 3))
    anova = Anova([[0, 2], [1]], [0.5, 2], [1, 3])
    assert Gaussian(0.7).values(X, Y) == pytest.approx(gram(X, Y, 0.7))
    assert anova.values(X, Y) == pytest.approx(anova_gram(X, Y, anova))


@pytest.mark.parametrize("method", ["auto", "dense", "tiled"])
def test_its_product(cauchy, method, rng):
    X, Y, v = rng.normal(size=(2100, 2)), rng.normal(size=(1100, 2)), rng.normal(size=2100)
    K = kernel_operator(X, Y, kernel=cauchy, method=method)
    assert K @ v[:1100] == pytest.approx(cauchy.values(X, Y) @ v[:1100])
    assert K.T @ v == pytest.approx(cauchy.values(Y, X) @ v)


@pytest.mark.parametrize("solver", ["auto", "exact", "kcg", "nystrom", "rrls"])
def test_ridge_takes_it(cauchy, solver):
    X, y = blobs(300)
    ours = KernelRidge(0.1, kernel=cauchy, solver=solver, fit_intercept=False, random_state=0).fit(X, y)
    theirs = DenseRidge(0.1, kernel="precomputed").fit(cauchy.values(X, X), y)
    assert ours.predict(X + 0.1) == pytest.approx(theirs.predict(cauchy.values(X + 0.1, X)), abs=2e-3)


@pytest.mark.parametrize("solver", ["auto", "smo", "ipm", "mehrotra"])
@pytest.mark.parametrize("classes", [2, 3])
def test_the_svm_takes_it(cauchy, solver, classes):
    X = blobs(300)[0]
    y = np.searchsorted(np.quantile(X[:, 0] + X[:, 1] ** 2, np.arange(1, classes) / classes), X[:, 0] + X[:, 1] ** 2)
    ours = KernelSVC(kernel=cauchy, solver=solver, tol=1e-7, random_state=0).fit(X, y)
    theirs = SVC(kernel=cauchy.values, tol=1e-7).fit(X, y)
    assert ours.decision_function(X) == pytest.approx(theirs.decision_function(X), abs=2e-3)


@pytest.mark.parametrize(
    ("solver", "need"),
    [
        ("fourier", "a spectrum"),
        ("mcm", "one gamma"),
        *((name, "frequencies") for name in ("dsg", "svrg", "scrf", "ls-rff")),
    ],
)
def test_a_solver_that_cannot_take_it_says_so(cauchy, solver, need):
    with pytest.raises(ValueError, match=f"needs? {need}.*the Cauchy kernel does not offer"):
        KernelLogisticRegression(kernel=cauchy, solver=solver).fit(*blobs(50))


@pytest.mark.parametrize(("method", "need"), [("tree", "a reach"), ("nfft", "a spectrum")])
def test_a_product_that_cannot_take_it_says_so(cauchy, method, need):
    with pytest.raises(ValueError, match=f"needs {need}, which the Cauchy kernel"):
        kernel_operator(blobs(50)[0], kernel=cauchy, method=method)
