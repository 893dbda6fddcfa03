"""A run on a cluster, or through a fault, must end with the metrics of a clean local run."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

from gramless.study.findings.claims import is_timed
from gramless.study.results import read_result
from gramless.study.running.kept import ResultBackup
from gramless.study.tables import read_table
from reference import ROOT, run_snakemake

OPTIONS = ["--snakefile", ROOT / "Snakefile", "--configfile", ROOT / "tests/workflow/small.yaml"]
LOCAL = ["--workflow-profile", ROOT / "profiles/default", "--cores", "2", *OPTIONS]
AS_ROOT = os.geteuid() == 0 and subprocess.run("unshare --net --mount true", shell=True).returncode == 0


def finish(folder, *arguments, **options):
    code, output = run_snakemake(folder, *arguments, **options)
    assert code == 0, output
    return output


def finish_on_slurm(folder, *wrapper, **environment):
    """`wrapper` is a command that is given Snakemake's. The jobs import the folder's `sitecustomize.py`."""
    cluster = ["timeout", "-k", "10", "900", ROOT / "tests/workflow/slurm.sh", folder / "slurm"]
    options = ["--workflow-profile", ROOT / "profiles/slurm", "--slurm-init-seconds-before-status-checks", "2"]
    finish(folder, *options, *OPTIONS, under=[*cluster, *wrapper], PYTHONPATH=folder, **environment)


def metrics(folder):
    table = read_table(folder / "reports/small/results.csv.gz")
    return table.drop(columns=[name for name in table if is_timed(name) or name == "peak_mb"])


def finished_fits(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("results/**/seed*.json")}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    finish(folder, *LOCAL)
    assert len(finished_fits(folder)) == 12
    assert metrics(folder)["accuracy"].max() > 90
    return folder


@pytest.fixture
def copy(clean, tmp_path):
    return shutil.copytree(clean, tmp_path / "copy")


# Python imports this at its start. It makes one fit run out of memory in its first try, and notes each that runs.
HUNGRY_JOB = """
import sys
from pathlib import Path

if "gramless.study.running.job" in sys.orig_argv:
    from gramless.study.running import supervise

    output, supervised = sys.orig_argv[4], supervise.supervised

    def noted(work, seconds, megabytes):
        with Path("fits.log").open("a+") as log:
            log.seek(0)
            is_hungry = output.endswith("waves/exact/seed0.json") and output not in log.read()
            print(output, seconds, megabytes, file=log)
        return supervised(work, seconds, 1 if is_hungry else megabytes)

    supervise.supervised = noted
"""


@pytest.mark.skipif(not (AS_ROOT and shutil.which("sbatch")), reason="needs root and Slurm")
def test_slurm_gives_the_local_metrics_and_tries_one_job_of_a_batch_again(clean, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(HUNGRY_JOB)
    # This Slurm forgets a job soon after its end, and Snakemake's own status check would then wait for ever.
    finish_on_slurm(tmp_path, MIN_JOB_AGE=2)
    pd.testing.assert_frame_equal(metrics(tmp_path), metrics(clean), check_exact=True)

    fits = pd.read_csv(tmp_path / "fits.log", sep=" ", names=["output", "seconds", "megabytes"])
    first_tries = fits.drop_duplicates("output")
    assert len(first_tries) == 13
    assert first_tries["seconds"].nunique() > 1  # so the estimates differ within the batch
    first, second = fits[fits.duplicated("output", keep=False)].itertuples()
    assert first.output.endswith("waves/exact/seed0.json")
    assert second.seconds > 3 * first.seconds
    assert second.megabytes == pytest.approx(2 * first.megabytes, abs=1)
    states = re.findall(r"JobState=(\w+) Partition=test", (tmp_path / "slurm/jobs.log").read_text())
    assert states.count("FAILED") == 1
    assert 6 <= states.count("COMPLETED") <= 7  # two preparations, a selection, the batch, and two for the report
    assert not [path for path in (tmp_path / ".snakemake/kept").rglob("*") if path.is_file()]


# It notes each fit that runs to its end. While the file "hold" exists, the sixth waits there to be cancelled.
NOTED_JOB = """
import sys, time
from pathlib import Path

if "gramless.study.running.job" in sys.orig_argv:
    from gramless.study.running import supervise

    supervised, log = supervise.supervised, Path("fits.log")

    def noted(*arguments):
        if Path("hold").exists() and len(log.read_text().split()) == 5:
            Path("held").touch()
            time.sleep(600)
        failure = supervised(*arguments)
        with log.open("a") as stream:
            print(sys.orig_argv[4], file=stream)
        return failure

    supervise.supervised = noted
"""
KILL_AND_RECOVER = """
set -e
touch hold fits.log
"$@" &
until [ -e held ]; do kill -0 $!; sleep 0.2; done
kill -KILL $!
scancel --user=root
until [ -z "$(squeue --noheader)" ]; do sleep 0.2; done
rm hold
cp fits.log before.log
"$@" --unlock
"$@"
"""


@pytest.mark.skipif(not (AS_ROOT and shutil.which("sbatch")), reason="needs root and Slurm")
def test_no_finished_fit_runs_twice_after_snakemake_is_killed_and_its_batch_cancelled(clean, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(NOTED_JOB)
    finish_on_slurm(tmp_path, "bash", "-c", KILL_AND_RECOVER, "bash")
    before, fits = ((tmp_path / name).read_text().split() for name in ("before.log", "fits.log"))
    assert len(before) == 5
    assert len(fits) == len(set(fits)) == 13
    assert sum("is put back" in log.read_text() for log in tmp_path.glob("logs/small/**/seed*.log")) >= 4
    pd.testing.assert_frame_equal(metrics(tmp_path), metrics(clean), check_exact=True)


def test_a_kept_result_is_put_back_unless_the_fit_is_forced(copy, monkeypatch):
    monkeypatch.chdir(copy)
    result = Path("results/small/mcm/small/banana/waves/mcm/seed0.json")
    ResultBackup.of(result, read_result(result)["spec"], None).keep(result)
    content = result.read_bytes()
    result.unlink()
    finish(copy, result, *LOCAL)
    assert result.read_bytes() == content
    finish(copy, result, "--force", *LOCAL)
    assert result.read_bytes() != content  # its times differ


def test_other_limits_and_another_mirror_refit_nothing(copy):
    changes = ["--config", "job_time_limit=500", "mirror=.", "--resources", "mem_mb=400"]
    assert "Nothing to be done" in finish(copy, *LOCAL, *changes)


def test_another_output_folder_gets_the_report_and_refits_nothing(copy):
    before = finished_fits(copy), (copy / "reports/small/index.html").stat().st_mtime_ns
    output = finish(copy, *LOCAL, "--config", "output=my reports", "--logger", "gramless")
    assert "The report is my reports/small/index.html" in output
    assert "Banana" in (copy / "my reports/small/mcm/table3.tabular.tex").read_text()
    assert (finished_fits(copy), (copy / "reports/small/index.html").stat().st_mtime_ns) == before


# While the workflow's hook runs, the scheduler lacks a private attribute that the hook uses.
CHANGED_SNAKEMAKE = """
import snakemake.api  # its modules import each other, and this is the one to start from
from snakemake.workflow import Workflow

def onstart(workflow, hook):
    def without_it(log):
        private = vars(workflow.scheduler).pop("_open_jobs")
        hook(log)
        workflow.scheduler._open_jobs = private

    workflow._onstart = without_it

Workflow.onstart = onstart
"""


def test_a_snakemake_that_has_changed_inside_costs_a_warning(copy):
    (copy / "sitecustomize.py").write_text(CHANGED_SNAKEMAKE)
    result = "results/small/mcm/small/banana/waves/mcm/seed0.json"
    output = finish(copy, result, "--force", *LOCAL, PYTHONPATH=copy)
    assert "gramless: this release of Snakemake has changed inside" in output
    assert read_result(copy / result)["status"] == "ok"


def test_the_limit_on_starts_holds(copy):
    for result in copy.glob("results/**/waves/mcm/seed*.json"):
        result.unlink()
    results = [f"results/small/mcm/small/banana/waves/mcm/seed{seed}.json" for seed in (0, 1)]
    output = finish(copy, *results, "--max-jobs-per-timespan", "1/4s", *LOCAL)
    starts = pd.to_datetime(re.findall(r"\[(.*)\]\nJob \d+: Running", output), format="%a %b %d %H:%M:%S %Y")
    assert (starts[1] - starts[0]).total_seconds() >= 3


def test_a_killed_run_resumes_without_refitting(clean, tmp_path):
    command = [sys.executable, "-m", "snakemake", *LOCAL]
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True, stderr=subprocess.PIPE, text=True) as run:
        done = (line for line in run.stderr if re.match(r"Finished job.*(fit|select)", line))
        for _ in range(5):
            next(done)
        time.sleep(0.2)
        os.killpg(run.pid, signal.SIGKILL)
    before = finished_fits(tmp_path)
    assert 4 <= len(before) < 12
    finish(tmp_path, *LOCAL, "--unlock")
    finish(tmp_path, *LOCAL)
    kept = before.items() & finished_fits(tmp_path).items()
    assert len(kept) >= max(4, len(before) - 2)  # two may have been written and not yet acknowledged
    pd.testing.assert_frame_equal(metrics(tmp_path), metrics(clean), check_exact=True)


def test_a_corrupt_result_costs_one_cell_until_it_is_deleted(clean, copy):
    result = copy / "results/small/mcm/small/banana/waves/exact/seed1.json"
    result.write_bytes(result.read_bytes()[:100])
    finish(copy, *LOCAL)
    assert "failed: in 1 of 2 jobs" in (copy / "reports/small/mcm/table3.html").read_text()
    cases = read_table(copy / "reports/small/mcm/claims.csv").query("row == 'banana' and method == 'exact'")
    assert cases["ours"].isna().all()
    assert cases["reason"].str.contains("seed1.json is not a whole result file. Delete it").all()
    result.unlink()
    assert len(re.findall("Running ", finish(copy, *LOCAL))) == 1
    pd.testing.assert_frame_equal(metrics(copy), metrics(clean), check_exact=True)


def test_a_fit_that_times_out_is_a_marked_cell(copy):
    result = "results/small/mcm/small/banana/waves/exact/seed0.json"
    (copy / result).unlink()
    finish(copy, *LOCAL, "--config", "job_time_limit=0.01")
    table = (copy / "reports/small/mcm/table3.html").read_text()
    log = re.search(r"it timed out after .* See (\S+)\.", table)[1]
    assert "timed out" in (copy / log).read_text()


@pytest.mark.skipif(not AS_ROOT, reason="needs root, to mount a small disk")
def test_a_full_disk_stops_with_its_cause_and_leaves_no_part(clean, copy):
    folder = "results/small/mcm/small/banana/waves/exact"
    script = f'mount -t tmpfs -o size=4k none {folder}; echo >{folder}/filler; "$@"; echo Left: $(ls -A {folder})'
    output = finish(copy, *LOCAL, under=["unshare", "--mount", "sh", "-c", script, "sh"])
    assert "gramless: the disk is full" in output
    assert output.endswith("Left: filler\n")
    assert "Traceback" not in output
    finish(copy, *LOCAL)
    pd.testing.assert_frame_equal(metrics(copy), metrics(clean), check_exact=True)
