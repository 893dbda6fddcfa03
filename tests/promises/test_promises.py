"""What was written against a release still works, and what was stored by one still opens.

Each folder beside this file holds the fixtures of one release, and is named by its commit or its version.
"""

import json
import pickle
import re
import shlex
import sys
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest
from sklearn.exceptions import InconsistentVersionWarning

from gramless import KernelLogisticRegression, load_model, save_model
from gramless.cli.main import main
from gramless.io.models import _PARTS
from gramless.solvers import named
from gramless.study.planning.config import load_config
from gramless.study.tables import complete, read_table
from make_fixtures import answer, rows
from make_models import answers, probe_of, table
from reference import ROOT, SCHEMAS, raw_config
from surface import command_line, config_keys, signatures

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
PICKLES = [path for release in RELEASES for path in sorted(release.glob("pickles/*.pickle"))]
MODELS = [path for release in RELEASES for path in sorted(release.glob("models/*.pickle"))]
PROGRAMS = [path for release in RELEASES for path in sorted(release.glob("programs/*.txt"))]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def promised(release, part):
    return json.loads((release / "surface.json").read_text())[part]


def named_by_release(path):
    return f"{path.parts[-3]}-{path.stem}"


@each_release
def test_a_release_has_every_kind_of_fixture(release):
    for kind in (PICKLES, MODELS, PROGRAMS):
        assert any(path.is_relative_to(release) for path in kind)


@each_release
def test_every_call_still_means_the_same(release):
    """A parameter keeps its name, its default and any place that it had. A new one has a default."""
    present = signatures()
    for name, before in promised(release, "signatures").items():
        now = present[name]
        by_place = [parameter for parameter in before if parameter[1] != "KEYWORD_ONLY"]
        assert now[: len(by_place)] == by_place, name
        defaults = {parameter: default for parameter, _, default in now}
        assert {parameter: default for parameter, _, default in before}.items() <= defaults.items(), name
        added = defaults.keys() - {parameter for parameter, _, _ in before}
        assert not [parameter for parameter in added if "_empty" in defaults[parameter]], name


@each_release
def test_every_flag_is_still_taken(release):
    present = command_line()
    for command, flags in promised(release, "command line").items():
        for flag, before in flags.items():
            now = present[command][flag]
            assert now["nargs"] == before["nargs"], (command, flag)
            assert now["choices"] is None or set(before["choices"]) <= set(now["choices"]), (command, flag)
        required = {flag for flag, now in present[command].items() if now["required"]}
        assert required <= {flag for flag, before in flags.items() if before["required"]}, command


@each_release
def test_every_key_of_the_config_is_still_known(release):
    assert set(promised(release, "config")) <= set(config_keys(ROOT))


@pytest.mark.parametrize("path", PICKLES, ids=named_by_release)
def test_a_pickle_answers_as_it_did_and_goes_on(path, tmp_path):
    expected = json.loads((path.parents[1] / "expected.json").read_text())[path.stem]
    with warnings.catch_warnings(action="ignore", category=InconsistentVersionWarning):
        model = pickle.loads(path.read_bytes())
    probe = rows(9)[0][:6]
    np.testing.assert_allclose(answer(model, probe), expected["answer"], rtol=1e-5, atol=1e-5)
    if not path.stem.startswith("operator"):
        save_model(model, tmp_path / "model")
        assert np.array_equal(answer(load_model(tmp_path / "model"), probe), answer(model, probe))
    if "after one more batch" in expected:
        further = answer(model.partial_fit(*rows(5)), probe)
        np.testing.assert_allclose(further, expected["after one more batch"], rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("path", MODELS, ids=named_by_release)
def test_a_model_of_a_table_answers_as_it_did_from_its_pickle_and_its_file(path, tmp_path):
    expected = json.loads(path.with_name("expected.json").read_text())[path.stem]
    with warnings.catch_warnings(action="ignore", category=InconsistentVersionWarning):
        pickled = pickle.loads(path.read_bytes())
    save_model(pickled, tmp_path / "again")
    for model in (pickled, load_model(path.with_suffix(".gramless")), load_model(tmp_path / "again")):
        found = answers(model, probe_of(path.stem))
        for method, values in expected.items():
            is_text = isinstance(values[0], str)
            assert found[method] == values if is_text else np.allclose(found[method], values, atol=1e-4), method


def test_every_part_that_a_model_file_can_have_stands_in_some_stored_file():
    files = [*ROOT.glob("tests/promises/*/models/*.gramless"), *ROOT.glob("tests/io/format*/*.gramless")]
    descriptions = "".join(zipfile.Path(file, "gramless.json").read_text() for file in files)
    assert _PARTS.keys() - set(re.findall(r'"is": "(.*?)"', descriptions)) == set()


@pytest.mark.parametrize("path", PROGRAMS, ids=named_by_release)
def test_the_examples_of_a_released_page_still_run(path, workdir):
    for name, seed in (("train.csv", 0), ("test.csv", 1)):  # which the README leaves to its reader
        X, targets = table(seed, 60)
        X.assign(label=targets["two"]).to_csv(name, index=False)
    names, ran = {}, 0
    for language, text in re.findall(r"```(\w+)\n(.*?)```", path.read_text(), re.DOTALL):
        commands = re.findall(r"^gramless ((?:fit|predict|score|explain) .*)", text, re.MULTILINE)
        for command in commands:
            main(shlex.split(command))
        if language == "python":
            exec(text, names)
        elif language == "yaml":
            load_config(raw_config(text), SCHEMAS)
        ran += bool(commands) or language == "python"
    assert ran


@each_release
def test_a_results_table_opens_whole(release):
    results = read_table(release / "results.csv")
    assert len(results) == len((release / "results.csv").read_text().splitlines()) - 1
    assert complete(results).all()
    assert results["accuracy"].iloc[0] == 98.4055805


@each_release
def test_the_example_of_a_new_method_still_works(release, workdir, monkeypatch):
    for file in ("k_means.py", "mine.py"):  # the docs named it by its solver until 0.3.0
        (workdir / file).write_text((release / "k_means.py.txt").read_text())
    monkeypatch.syspath_prepend(workdir)
    monkeypatch.setattr(named, "__path__", [*named.__path__, str(workdir)])
    try:
        config = load_config(raw_config((release / "extending.yaml").read_text()), SCHEMAS)
        model = KernelLogisticRegression(solver="k-means", random_state=0).fit(*rows(0))
    finally:
        for module in (f"{named.__name__}.k_means", "mine"):
            sys.modules.pop(module, None)
    assert "mine" in config.studies["mcm"]["experiments"]["small"]["rows"]
    assert model.score(*rows(1)) > 0.8
