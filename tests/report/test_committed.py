"""The report in the repository is whole, and is what its results and today's code give."""

import filecmp
import html
import re
import shutil

import pytest

from browsing import assert_links_lead_somewhere, assert_opens_in_a_browser
from exhibiting import assert_compiles
from gramless.report.verdicts.claim import claims_of
from gramless.report.verdicts.scorecard import scorecard
from gramless.study.findings.cases import read_cases
from gramless.study.findings.verdicts import INCONCLUSIVE, NOT_REPRODUCED
from gramless.study.planning.config import REFERENCE, load_config
from gramless.study.tables import read_table
from reference import ROOT, SCHEMAS, raw_config, run_snakemake

COMMITTED = ROOT / "reports/workstation"
STUDIES = raw_config()["studies"]
DOUBTFUL = {NOT_REPRODUCED, INCONCLUSIVE}
SOURCES = ("results.csv.gz", "traces.csv.gz", "provenance.json")


@pytest.fixture(scope="module")
def redrawn(tmp_path_factory):
    """From the results alone, in a folder with no data."""
    project = tmp_path_factory.mktemp("redraw")
    for study in STUDIES:
        (project / "reports/workstation" / study).mkdir(parents=True)
        for name in SOURCES:
            shutil.copy(COMMITTED / study / name, project / "reports/workstation" / study)
    code, output = run_snakemake(project, "redraw", "--cores", "1", "--snakefile", ROOT / "Snakefile")
    assert code == 0, output
    assert not (project / "data").exists()
    return project / "reports/workstation"


def texts(folder):
    files = (path for path in folder.rglob("*") if path.suffix in (".tex", ".html", ".md", ".csv"))
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_redrawing_changes_no_table_caption_or_verdict(redrawn):
    new, old = texts(redrawn), texts(COMMITTED)
    if not shutil.which("pdflatex"):  # the index then has no link to the PDF
        del new["index.html"], old["index.html"]
    assert [name for name in new | old if new.get(name) != old.get(name)] == [], "Run: snakemake --cores 1 redraw"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_the_document_compiles(redrawn):
    assert (redrawn / "report.pdf").is_file()


@pytest.mark.parametrize("study", STUDIES)
def test_the_reference_is_a_copy_of_the_reports_results(study):
    names = [*SOURCES, "claims.csv"]
    same, _, _ = filecmp.cmpfiles(ROOT / REFERENCE / study, COMMITTED / study, names, shallow=False)
    assert same == names, "Run: make reference"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_every_bare_tabular_compiles_in_a_minimal_article(redrawn, tmp_path):
    tabulars = sorted(redrawn.glob("*/*.tabular.tex"))
    assert {"table3.tabular.tex", "table3a.tabular.tex"} <= {path.name for path in tabulars}
    assert_compiles(tabulars, tmp_path)


def test_a_bare_tabular_is_that_of_the_float_and_names_no_machine():
    floats = (COMMITTED / "mcm/table4.tex").read_text()
    for letter in ("", "a", "b"):
        comment, _, tabular = (COMMITTED / f"mcm/table4{letter}.tabular.tex").read_text().strip().partition("\n")
        assert comment.startswith("%")
        assert tabular in re.findall(r"\\begin{tabular}.*?\\end{tabular}", floats, re.DOTALL)
        assert "AMD" not in tabular


def test_the_links_lead_somewhere():
    assert_links_lead_somewhere(COMMITTED)


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_the_pages_open_in_a_browser_on_a_narrow_screen(tmp_path):
    assert_opens_in_a_browser(COMMITTED, tmp_path)


def test_no_job_failed_and_each_that_did_not_run_has_its_reason():
    results = read_table(COMMITTED / "results.csv.gz")
    assert set(results["status"]) <= {"ok", "not run"}
    assert (results.query("status != 'ok'")["reason"] != "").all()


def committed_claims(study):
    entry = load_config(raw_config({"preset": "workstation"}), SCHEMAS).studies[study]
    return claims_of(entry, read_cases(COMMITTED / study / "claims.csv"))


@pytest.mark.parametrize("study", STUDIES)
def test_each_claim_that_failed_or_is_open_has_a_cause(study):
    claims = committed_claims(study)
    doubtful = [key for key, claim in claims.items() if {each.outcome for each in claim.verdicts} & DOUBTFUL]
    explained = [finding.key for found in scorecard(claims).findings.values() for finding in found if finding.causes]
    assert [key for key in doubtful if key not in explained] == []


def test_the_front_page_shows_each_cause_once():
    page = html.unescape((COMMITTED / "index.html").read_text())
    cards = [scorecard(committed_claims(study)) for study in STUDIES]
    causes = [cause for card in cards for title in card.findings for cause in card.causes(title)]
    assert {page.count(cause) for cause in causes} == {1}


@pytest.mark.parametrize(
    ("study", "cells", "seeds"),
    [
        ("mcm", "task in ['fit', 'boundary']", 10),
        ("kcg", "task != 'select'", 10),
        ("nfft", "method != 'mehrotra' and experiment != 'preconditioners'", 10),
        ("nfft", "method in ['greedy', 'random', 'sketch', 'fourier']", 10),
        ("dsg", "method not in ['optimum', 'cdsg-capped'] and experiment != 'selected'", 10),
    ],
)
def test_the_cells_of_the_papers_methods_have_the_seeds_that_the_readme_states(study, cells, seeds):
    fits = read_table(COMMITTED / study / "results.csv.gz").query(f"status == 'ok' and {cells}")
    counts = set(fits.groupby(["experiment", "row", "method", "sweep"], dropna=False)["seed"].nunique())
    assert counts - {30} == {seeds}  # the cheap experiments have 30


def test_dsg_takes_hundreds_or_thousands_of_steps_and_only_imagenet_is_not_run():
    runs = read_table(COMMITTED / "dsg/results.csv.gz")
    assert set(runs.query("status != 'ok'")["row"]) == {"imagenet"}
    fewest = runs.query("status == 'ok' and method == 'dsg'").groupby(["experiment", "row"])["steps"].min()
    assert fewest["medium", "cifar10"] >= 2000
    assert fewest[["medium", "medium-plain"]].min() >= 500
    assert fewest[["large", "large-svm", "nets"]].min() >= 200
    assert fewest["svm"].min() >= 100  # the floor for a verdict: Table 3's budget is LIBSVM's time


def test_the_fixed_network_is_a_good_one():
    runs = read_table(COMMITTED / "dsg/results.csv.gz").query("method == 'fixed' and row == 'cifar10'")
    assert runs["test_error"].max() < 28


def test_the_kernel_of_the_preconditioners_has_more_rank_than_is_compared():
    runs = read_table(COMMITTED / "nfft/results.csv.gz").query("row == 'rank-1000' and method == 'greedy'")
    assert set(runs.query("sweep == sweep.max()")["rank"]) == {1000}


def test_no_dsg_run_falls_below_the_loss_of_the_optimum():
    """If one did, it would be overfitting, and a lower loss would be no merit."""
    losses = read_table(COMMITTED / "dsg/results.csv.gz").query(
        "status == 'ok' and experiment in ['medium', 'medium-plain'] and seed == 0"
    )
    assert set(losses.loc[losses.groupby("row")["loss"].idxmin(), "method"]) == {"optimum"}


def test_it_stays_small():
    assert sum(path.stat().st_size for path in COMMITTED.rglob("*")) < 25e6
