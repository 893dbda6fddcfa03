"""--kernel, --model svr, and wide LIBSVM files."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import dump_svmlight_file, make_friedman1
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, SVR

from gramless import KernelSVC, load_model, save_model
from gramless.cli.arguments import _KERNELS
from gramless.kernels.names import NAMES
from reference import documents


@pytest.fixture
def prices(cli):
    X, y = make_friedman1(300, 5, random_state=0)
    pd.DataFrame(X, columns=list("abcde")).assign(price=1e4 * y).to_csv("prices.csv", index=False)
    return StandardScaler().fit_transform(X), 1e4 * y


def test_the_flag_offers_the_librarys_kernels():
    assert set(_KERNELS) == set(NAMES) - {"polynomial"}


@pytest.mark.parametrize("kernel", ["rbf", "laplacian", "matern12", "linear", "poly --degree 2 --coef0 1"])
def test_each_kernel_fits_and_predicts(cli, prices, kernel):
    assert float(re.search(r"R2 ([\d.]+)", cli(f"fit prices.csv -o m --kernel {kernel}").out)[1]) > 0.6
    assert np.corrcoef(np.array(cli("predict m prices.csv").predictions, float), prices[1])[0, 1] > 0.8


def test_svr_is_libsvms_on_the_standardised_target(cli, prices):
    X, y = prices
    cli("fit prices.csv -o m --model svr -C 3")
    expected = SVR(C=3, tol=1e-6).fit(X, y / y.std()).predict(X)
    assert np.array(cli("predict m prices.csv").predictions, float) / y.std() == pytest.approx(expected, abs=2e-3)


def test_the_selected_C_of_svr_gives_the_same_model(cli, prices):
    C = re.search(r"Selected C (\S+)", cli("fit prices.csv -o tuned --model svr --kernel linear --tune").out)[1]
    cli(f"fit prices.csv -o given --model svr --kernel linear -C {C}")
    assert cli("predict tuned prices.csv").out == cli("predict given prices.csv").out


@pytest.mark.parametrize("flags", ["--epsilon 1", "--degree 2"])
def test_a_flag_that_would_do_nothing_is_refused(cli, prices, flags):
    with pytest.raises(SystemExit, match=r"(is|are) for --"):
        cli(f"fit prices.csv -o m {flags}")


def write_documents(columns):
    X, y = documents(500, columns)
    dump_svmlight_file(X[:400], y[:400], "train.svm", zero_based=False)
    dump_svmlight_file(X[400:], y[400:], "test.svm", zero_based=False)
    return X, y


def test_hashed_text_stays_sparse_from_file_to_score(cli):
    X, y = write_documents(1 << 20)
    assert "sparse columns, left unscaled" in cli("fit train.svm -o m --model svc --gamma 1").err
    assert Path("m").stat().st_size < 400_000
    expected = SVC(gamma=1).fit(X[:400], y[:400]).predict(X[400:])
    assert np.array(cli("predict m test.svm").predictions, int).tolist() == expected.tolist()
    assert f"Accuracy {np.mean(expected == y[400:]):.4f}" in cli("score m test.svm").out
    with pytest.raises(SystemExit, match="needs a file in LIBSVM's format"):
        cli("predict m base.csv")

    save_model(KernelSVC(gamma=1).fit(X[:400], y[:400]), "from-python")
    assert cli("predict from-python test.svm").out == cli("predict m test.svm").out


def test_a_wide_file_is_scaled_as_its_dense_form_is(cli):
    write_documents(2500)
    assert "sparse columns" in cli("fit train.svm -o thin --gamma 1e-4 --holdout 0").err
    cli("fit train.svm -o dense --gamma 1e-4 --holdout 0 --numeric 7")  # to name a feature makes it a table
    thin, dense = (cli(f"predict {model} test.svm --proba").table["p(1)"].astype(float) for model in ("thin", "dense"))
    assert thin.to_numpy() == pytest.approx(dense.to_numpy(), abs=1e-6)
    assert load_model("thin").predict(np.zeros((1, load_model("thin")[0].n_features_in_))).shape == (1,)


@pytest.mark.parametrize(("line", "message"), [("1 900000:nan", "line 2 holds NaN"), ("1 99000000:1", "the limit is")])
def test_a_wide_file_is_checked(cli, line, message):
    Path("wide.svm").write_text(f"0 1:1 5:1\n{line}\n0 2:1\n")
    with pytest.raises(SystemExit, match=message):
        cli("fit wide.svm -o m")
