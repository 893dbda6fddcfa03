"""The workflow as a user meets it: a copy of the project, in a folder whose name has a space."""

import re
import shutil
import zipfile
from contextlib import contextmanager

import numpy as np
import pytest

from browsing import assert_links_lead_somewhere, assert_opens_in_a_browser
from gramless.study.tables import read_table
from reference import ROOT, blobs, raw_config, run_snakemake

# The first has no dual coefficients, and a model of its own.
USERS_SOLVERS = """
import numpy as np
from gramless.solvers import DSG, KCG, Mehrotra, Nystrom
from gramless.solvers.base import CONVERGED, Fit, Solver

class Linear(Solver):
    def solve(self, problem, run):
        self.coef = np.linalg.lstsq(problem.X, problem.targets)[0]
        return Fit(self, np.empty((0, 1)), [1], [CONVERGED])

    def decision(self, X):
        return X @ self.coef
"""
USERS_METHODS = """
mcm: {methods: {ours: {label: Ours, solver: "ours:Linear", experiments: [small], rows: [banana]}}}
kcg: {methods: {ours: {label: Ours, solver: "ours:KCG", experiments: [squares], rows: [soil]}}}
nfft: {methods: {ours: {label: Ours, solver: "ours:Mehrotra", experiments: [fair], rows: [higgs]}}}
dsg: {methods: {ours: {label: Ours, solver: "ours:DSG", experiments: [medium, svm], rows: [cifar10]}}}
peers: {methods: {ours: {label: Ours, solver: "ours:Nystrom", experiments: [tasks], rows: [checkerboard]}}}
"""


def snakemake(project, *arguments, change="{}"):
    (project / "change.yaml").write_text(change)
    options = ["--cores", "2", "--configfile", ROOT / "tests/workflow/tiny.yaml", "change.yaml"]
    return run_snakemake(
        project, *arguments, *options, PYTHONPATH=project / "lib", GRAMLESS_MIRROR=project / "my mirror"
    )


def planned_fits(project, **change):
    code, output = snakemake(project, "--dry-run", **change)
    assert code == 0, output
    return re.findall(r"Running (\S+)", output), output


@contextmanager
def edited(path, text):
    original = path.read_text()
    path.write_text(original + text)
    try:
        yield
    finally:
        path.write_text(original)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a project")
    for name in ("lib", "config", "docs", "workflow", "profiles", "resources"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    (folder / "my mirror").mkdir()
    labels = np.arange(90) % 3
    points = np.random.default_rng(0).normal(size=(90, 2)) + 5 * labels[:, None]
    np.savetxt(folder / "my mirror/three.csv", np.column_stack([points, labels]), delimiter=",")
    code, output = snakemake(folder)
    assert code == 0, output
    return folder


def test_every_exhibit_is_drawn_and_every_link_leads_somewhere(project):
    reports = project / "reports/tiny"
    for study in raw_config()["studies"]:
        for name in raw_config()[study]["exhibits"]:
            for suffix in (".tex", ".html") if name.startswith("table") else (".pdf", ".png"):
                assert (reports / study / name).with_suffix(suffix).stat().st_size > 500
    assert_links_lead_somewhere(reports)


def test_the_results_are_real_and_missing_data_keep_their_row(project):
    results = read_table(project / "reports/tiny/results.csv.gz").query("study == 'mcm'")
    assert results.query("status == 'ok' and predictor == 'kernel' and data != 'checkerboard'")["accuracy"].min() > 80
    assert results.query("status == 'ok' and experiment == 'checkerboard'")["log2_sigma"].unique().tolist() == [6]
    assert set(results.query("method == 'nystrom' and status == 'ok'")["predictor"]) == {"kernel", "features"}
    table = (project / "reports/tiny/mcm/table3.html").read_text()
    assert "not run: australian/australian is not on disk" in table
    assert "(subset)" in table
    cases = read_table(project / "reports/tiny/mcm/claims.csv").query("claim == 'reads-the-features'")
    assert dict(zip(cases["method"], cases["verdict"], strict=True)) == {
        "exact": "reproduced",
        "mcm": "not reproduced",
    }


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_the_document_compiles(project):
    assert (project / "reports/tiny/report.pdf").is_file(), (project / "logs/tiny/index.log").read_text()


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_the_pages_open_in_a_browser_on_a_narrow_screen(project, tmp_path):
    assert_opens_in_a_browser(project / "reports/tiny", tmp_path)


def test_snakemakes_own_report_holds_the_exhibits(project):
    code, output = snakemake(project, "--report", "own.zip")
    assert code == 0, output
    with zipfile.ZipFile(project / "own.zip") as archive:
        assert sum(name.endswith("figure1.png") for name in archive.namelist()) >= 5
        page = archive.read("own/report.html").decode()
    assert "Table 3. The methods on the small binary sets: mean (standard deviation)" in page
    assert "reproduces papers on kernel machines" in page


def test_a_second_run_does_nothing(project):
    assert "Nothing to be done" in snakemake(project)[1]


def test_the_scheduler_keeps_one_timer_however_many_jobs_have_ended(project):
    probe = """
rule probe:
    input: expand("probe/{n}", n=range(30))
rule one_probe:
    output: touch("probe/{n}")
    shell: "true"
onsuccess:
    import threading
    print("timers:", sum(isinstance(thread, threading.Timer) for thread in threading.enumerate()))
"""
    with edited(project / "Snakefile", probe):
        assert re.search("timers: [01]\n", snakemake(project, "probe")[1])


def test_editing_a_solver_reruns_what_imports_it(project):
    with edited(project / "lib/gramless/solvers/named/mcm_cg.py", "\nEDITED = True\n"):
        fits, _ = planned_fits(project)
    done = project / "results/tiny"
    assert set(fits) == {path.relative_to(done).as_posix() for path in done.glob("mcm/**/mcm-cg/**/*.json")} != set()


def test_editing_a_comment_or_a_docstring_reruns_nothing(project):
    with edited(project / "lib/gramless/solvers/newton/loop.py", '\n# a comment\n"""A remark."""\n'):
        assert "Nothing to be done" in planned_fits(project)[1]


def test_editing_a_template_redraws_and_refits_nothing(project):
    with edited(project / "lib/gramless/report/templates/style.css", "p { color: red; }\n"):
        fits, output = planned_fits(project)
    assert not fits
    assert "Drawing the exhibits of mcm" in output


def test_a_mistake_in_the_config_is_one_line(project):
    code, output = snakemake(project, change="mcm: {experiments: {small: {seed: 3}}}")
    assert code != 0
    assert output.count("unknown key 'seed' in mcm.experiments.small. Did you mean 'seeds'?") == 1
    assert "Traceback" not in output


def test_a_wrong_checksum_stops_the_run(project):
    entry = "title: W, credit: C, shape: [90, 2], format: {kind: libsvm}, split: {train: 1, test: 1}"
    change = f"datasets: {{wrong: {{{entry}, files: [{{path: three.csv, sha256: {'a' * 64}}}]}}}}"
    code, output = snakemake(project, "data/prepared/wrong", change=change)
    assert code != 0
    assert "gramless: wrong checksum for" in output
    assert "Traceback" not in output


def test_a_data_set_is_added_as_the_docs_say(project):
    entry = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/extending.md").read_text(), re.DOTALL)[-1]
    (project / "my mirror/mine").mkdir()
    np.savetxt(project / "my mirror/mine/mine.csv", np.column_stack(blobs(400, d=2)), delimiter=",")
    status, output = snakemake(project, "mcm", change=entry)
    assert status == 0, output
    assert all("/mine/" in job for job in re.findall(r"Running (\S+)", output))
    results = read_table(project / "reports/tiny/mcm/results.csv.gz").query("row == 'mine' and task == 'fit'")
    assert results.query("predictor == 'kernel'")["accuracy"].min() > 60
    assert ">My data<" in (project / "reports/tiny/mcm/table3.html").read_text()


def test_a_users_solver_can_join_every_study(project):
    (project / "ours.py").write_text(USERS_SOLVERS)
    status, output = snakemake(project, change=USERS_METHODS)
    assert status == 0, output
    results = read_table(project / "reports/tiny/results.csv.gz").query("method == 'ours'")
    assert set(results["status"]) == {"ok"}
    assert set(results["study"]) == set(raw_config()["studies"])
    assert ">Ours" in (project / "reports/tiny/mcm/table3.html").read_text()
