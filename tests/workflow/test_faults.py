"""A run on a cluster, or through a fault, must end with the metrics of a clean local run."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

from gramless.study.findings.aggregate import read_table
from gramless.study.findings.claims import is_timed
from reference import ROOT, run_snakemake

OPTIONS = ["--snakefile", ROOT / "Snakefile", "--configfile", ROOT / "tests/workflow/small.yaml"]
LOCAL = ["--workflow-profile", ROOT / "profiles/default", "--cores", "2", *OPTIONS]
AS_ROOT = os.geteuid() == 0 and subprocess.run("unshare --net --mount true", shell=True).returncode == 0


def finish(folder, *arguments, **options):
    code, output = run_snakemake(folder, *arguments, **options)
    assert code == 0, output
    return output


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


@pytest.mark.skipif(not (AS_ROOT and shutil.which("sbatch")), reason="needs root and Slurm")
def test_slurm_gives_the_local_metrics(clean, tmp_path):
    cluster = ["timeout", "-k", "10", "600", ROOT / "tests/workflow/slurm.sh", tmp_path / "slurm"]
    options = ["--workflow-profile", ROOT / "profiles/slurm", "--printshellcmds", "--slurm-keep-successful-logs"]
    options += ["--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"]
    finish(tmp_path, *options, *OPTIONS, under=cluster)
    logs = "".join(path.read_text() for path in tmp_path.glob(".snakemake/slurm_logs/**/*.log"))
    assert set(re.findall(r"--seconds [1-9]\d* --megabytes [1-9]\d* --last-try (\d)", logs)) == {
        "0"
    }  # it may try again
    pd.testing.assert_frame_equal(metrics(tmp_path), metrics(clean), check_exact=True)
    states = re.findall(r"JobState=(\w+) Partition=test", (tmp_path / "slurm/jobs.log").read_text())
    assert set(states) == {"COMPLETED"}
    assert 6 <= len(states) <= 8  # two preparations, a selection, the batches of fits, and two for the report


def test_a_killed_run_resumes_without_refitting(clean, tmp_path):
    command = [sys.executable, "-m", "snakemake", *LOCAL]
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True, stderr=subprocess.PIPE, text=True) as run:
        done = (line for line in run.stderr if re.match(r"Finished job.*fit", line))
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
