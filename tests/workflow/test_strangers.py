"""What a researcher does in a folder of their own: check the results, and use the workflow as a module.

`installed.sh` tries a method of their own, since that must work from a wheel.
"""

import re
import subprocess
import sys

import pytest

from gramless.study.planning.project import load_project
from gramless.study.planning.runs import sample, verifying_run
from gramless.study.planning.workflow import Plan
from gramless.study.tables import read_table
from reference import ROOT, raw_config, run_snakemake

pytestmark = pytest.mark.usefixtures("workdir")


def gramless(*arguments):
    done = subprocess.run([sys.executable, "-m", "gramless", *arguments], capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def test_versus_counts_only_the_job_that_ran_here(workdir):
    """The run writes reports/workstation, and is still held against the committed results."""
    result = "results/workstation/kcg/squares/soil/jacksboro/kcg/seed3.json"
    options = ["reproduce", "--preset", "workstation", "--study", "kcg"]
    assert gramless(*options, result)[0] == 0
    text = (workdir / result).read_text()
    (workdir / result).write_text(re.sub(r'"iterations": \d+', '"iterations": 999', text))
    code, output = gramless(*options, "--start-from", "committed", "versus")
    assert code == 0, output
    assert "1 result ran here, 1 with a counterpart: 0 identical, 0 close, 1 different." in output
    assert "left out: 219." in output
    assert "999" in (workdir / "reports/workstation/versus.html").read_text()


def test_the_sample_of_verify_has_committed_jobs_of_all_four_papers():
    config = load_project(None, {})
    jobs = sample(verifying_run(config, ROOT), config.verify)
    committed = read_table(ROOT / "reports/workstation/results.csv.gz").query("status == 'ok'")
    assert {job.labels["fingerprint"] for job in jobs} <= set(committed["fingerprint"])
    assert all(job.runs for job in jobs)
    assert {job.labels["study"] for job in jobs} == {"mcm", "kcg", "nfft", "dsg"}


@pytest.mark.parametrize(("publishers", "allowed"), [(None, {"abalone"}), (False, set())])
def test_in_the_quick_preset_only_verify_downloads_from_a_publisher(publishers, allowed):
    plan = Plan.make(raw_config({"publishers": publishers}), ROOT)
    quick = {job.labels["data"] for job in plan.run.jobs(*plan.config.studies) if job.runs}
    assert set(filter(plan.may_download, [*quick, "abalone", "covtype"])) == allowed


def test_verify_confirms_the_jobs_that_need_no_publisher_and_fails_on_another_result(workdir):
    options = ["reproduce", "verify", "--config", "publishers=false"]
    code, output = gramless(*options)
    assert code == 0, output
    assert int(re.search(r"(\d+) with a counterpart: .* 0 different", output)[1]) > 30
    assert "dsg: 30 not run" in output
    assert not (workdir / "reports/quick").exists()

    result = workdir / "results/workstation.verify/mcm/small/banana/banana/mcm/seed0.json"
    result.write_text(re.sub(r'"accuracy": [\d.]+', '"accuracy": 50', result.read_text()))
    code, output = gramless(*options)
    assert code != 0
    assert "does not confirm the committed results" in output
    assert ",different,accuracy,50," in (workdir / "reports/verify.csv").read_text()


def as_a_module(workdir, more=""):
    example = re.search(r"```snakemake\n(.*?)```", (ROOT / "docs/configuration.md").read_text(), re.DOTALL)[1]
    (workdir / "Snakefile").write_text(example.replace("    config:", f"{more}    config:"))
    return run_snakemake(workdir, "--cores", "2", "--scheduler", "greedy")


def test_it_works_as_a_module(workdir):
    code, output = as_a_module(workdir)
    assert code == 0, output
    assert "Rule: papers_fit" in output
    assert set(read_table(workdir / "papers/quick/results.csv.gz")["status"]) == {"ok"}


def test_a_module_with_a_prefix_is_refused(workdir):
    code, output = as_a_module(workdir, '    prefix: "elsewhere"\n')
    assert code != 0
    assert "takes no `prefix`" in output
