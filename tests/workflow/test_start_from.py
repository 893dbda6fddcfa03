"""A run that starts from earlier results adds only what they lack."""

import re
import shutil
import subprocess
import sys

import pytest

from gramless.study.errors import StudyError
from gramless.study.findings.aggregate import collect
from gramless.study.planning.config import load_config
from gramless.study.planning.plan import plan_study
from gramless.study.results import read_result
from gramless.study.tables import read_table
from reference import ROOT, SCHEMAS, raw_config

pytestmark = pytest.mark.usefixtures("workdir")
COMMITTED = ROOT / "reports/workstation"
FORMAT_1 = ROOT / "tests/study/format1"


def plan(study, *changes, start="committed"):
    config = load_config(raw_config({"preset": "workstation", "start_from": str(start)}, *changes), SCHEMAS)
    return plan_study(config, study)


def to_run(*arguments, **options):
    return [job for job in plan(*arguments, **options) if job.runs]


def in_workstation(study, experiments):
    return f"{study}: {{presets: {{workstation: {{experiments: {experiments}}}}}}}"


@pytest.mark.parametrize("study", raw_config()["studies"])
def test_the_committed_results_answer_every_job_of_their_preset(study):
    assert not to_run(study)


def test_more_seeds_use_the_parameters_that_were_selected():
    jobs = to_run("mcm", in_workstation("mcm", "{large: {rows: {skin: {seeds: {auto: 4}}}}, multiclass: {seeds: 11}}"))
    assert {job.labels["seed"] for job in jobs} == {3, 10, 30, 31, 32}  # Shuttle has three times the seeds
    selections = read_table(COMMITTED / "mcm/results.csv.gz").query("task == 'select' and experiment == 'multiclass'")
    chosen = selections.set_index("row")["log2_sigma"]
    selected = [job for job in jobs if "selected" in job.spec and job.labels["task"] == "fit"]
    assert selected
    for job in selected:
        assert (job.selection, job.spec["parameters"]["log2_sigma"]) == (None, chosen[job.labels["row"]])


def test_other_settings_are_other_jobs():
    jobs = to_run("kcg", in_workstation("kcg", "{squares: {rows: {abalone: {parameters: {lambda: 0.2}}}}}"))
    assert {(job.labels["row"], job.labels["method"]) for job in jobs} == {("abalone", "kcg"), ("abalone", "pcg")}


def test_a_data_set_that_was_lacking_runs_once_it_is_on_disk_or_asked_for(workdir):
    assert {job.labels["data"] for job in to_run("mcm", "publishers: true")} == {"vehicle", "sensorless"}
    (workdir / "data/raw/sensorless").mkdir(parents=True)
    (workdir / "data/raw/sensorless/Sensorless_drive_diagnosis.txt").touch()
    assert {job.labels["data"] for job in to_run("mcm")} == {"sensorless"}


def test_a_result_file_of_its_own_comes_first(workdir):
    path = plan("kcg")[0].path
    (workdir / "results/workstation" / path).parent.mkdir(parents=True)
    (workdir / "results/workstation" / path).touch()
    assert [job.path for job in to_run("kcg")] == [path]


def test_a_wrong_folder_and_a_damaged_table_are_named(workdir):
    with pytest.raises(StudyError, match="'nowhere' is not a report's folder"):
        plan("kcg", start="nowhere")
    shutil.copytree(COMMITTED / "kcg", workdir / "old/kcg")
    table = workdir / "old/kcg/results.csv.gz"
    table.write_bytes(table.read_bytes()[:500])
    with pytest.raises(StudyError, match="old/kcg are damaged"):
        plan("kcg", start="old")


def test_tables_of_format_1_are_taken_with_their_commit(capsys):
    ranks_of_that_run = in_workstation("peers", "{tasks: {rows: {checkerboard: {sweep: {rank: [200, 300, 400]}}}}}")
    jobs = [job for job in plan("peers", ranks_of_that_run, start=FORMAT_1 / "report") if job.earlier]
    assert "does not record its jobs' settings" in capsys.readouterr().err
    results, _ = collect([job.entry for job in jobs], None, FORMAT_1 / "report/peers")
    before = read_table(FORMAT_1 / "report/peers/results.csv.gz").query("status == 'ok'")
    assert results["fit_seconds"].dropna().tolist() == before["fit_seconds"].dropna().tolist()
    assert set(results["commit"]) == {"c2762087c219"}


def test_a_result_of_format_1_opens():
    assert read_result(FORMAT_1 / "result.json")["format"] == 1
    job = {"path": "result.json", "labels": {"study": "mcm"}, "reason": None}
    results, _ = collect([job], FORMAT_1)
    assert results["accuracy"].tolist() == [row["accuracy"] for row in read_result(FORMAT_1 / "result.json")["rows"]]


def test_one_more_seed_in_an_empty_folder_runs_its_jobs_and_leaves_the_other_tables(workdir):
    example = re.search(
        r"`more.yaml`.*?```yaml\n(.*?)```.*?```sh\n(.*?)\n", (ROOT / "docs/configuration.md").read_text(), re.DOTALL
    )
    (workdir / "more.yaml").write_text(example[1])
    studies = ["--study", "mcm", "--study", "kcg"]  # one that changes, and one that does not
    done = subprocess.run([sys.executable, "-m", *example[2].split(), *studies], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert len((done.stdout + done.stderr).splitlines()) < 40
    assert done.stdout == "The report is reports/workstation/index.html\n"
    assert "Not run: mcm vehicle: vehicle/combined_scale is not on disk" in done.stderr

    fits = list(workdir.glob("results/**/*.json"))
    assert {(path.parts[-5], path.name) for path in fits} == {("boundary", "seed30.json")}
    report = workdir / "reports/workstation"
    exhibits = [path.relative_to(COMMITTED) for name in ("mcm", "kcg") for path in COMMITTED.glob(f"{name}/*.tex")]
    changed = [path.as_posix() for path in exhibits if (report / path).read_text() != (COMMITTED / path).read_text()]
    assert set(changed) == {"mcm/figure1.tex", "mcm/article.tex"}
    assert "Its results come from the commits" in (report / "mcm/figure1.tex").read_text()
    page = (report / "mcm/index.html").read_text()
    assert "all results but the following" in page
    assert "(boundary), 1 seed (30)." in page
