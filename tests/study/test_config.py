import re
from collections import Counter

import pytest

from gramless.cli.main import main
from gramless.study.data.split import split_rows
from gramless.study.errors import StudyError
from gramless.study.planning.config import load_config
from gramless.study.planning.digest import dependencies
from gramless.study.planning.plan import plan_study
from gramless.study.planning.project import load_project
from gramless.study.tables import read_table
from reference import ROOT, SCHEMAS, raw_config

pytestmark = pytest.mark.usefixtures("workdir")


def plan(*changes):
    return plan_study(load_config(raw_config(*changes), SCHEMAS), "mcm")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("presett: quick", "unknown key 'presett' in the config. Did you mean 'preset'"),
        ("preset: quik", "unknown preset 'quik'.*'quick'"),
        ("mirror: nowhere", "'nowhere' is not a folder"),
        ("datasets: {banana: {scalling: {}}}", "'scalling' in datasets.banana.*'scaling'"),
        ("datasets: {banana: {split: {train: 9000}}}", "asks for 10,870 rows"),
        ("datasets: {magic: {joins: {mcm.smal: {}}}}", "'mcm.smal' in datasets.magic.joins.*'mcm.small'"),
        ("datasets: {abalone: {joins: {mcm.small: {}}}}", "datasets.abalone is a regression"),
        ("datasets: {'../up': {}}", "must be a name of lower-case"),
        (
            "mcm: {experiments: {small: {rows: {banana: {data: bananna}}}}}",
            "unknown data set 'bananna'.*'banana'",
        ),
        (
            "mcm: {presets: {paper: {experiments: {small: {seed: 2}}}}}",
            "'seed' in mcm.presets.paper.experiments.small",
        ),
        ("mcm: {presets: {papr: {}}}", "unknown preset 'papr'"),
        ("mcm: {methods: {nystrom: {settings: {rnak: 3}}}}", "unknown key 'rnak'.*'rank'"),
        ("mcm: {methods: {nystrom: {settings: {rank: many}}}}", "must be a whole number"),
        ("mcm: {methods: {mcm: {solver: mmc}}}", "unknown solver 'mmc'"),
        ("mcm: {methods: {mcm: {solver: 'absent:Solver'}}}", r"needs .*absent\.py, or an installed module"),
        ("mcm: {methods: {mcm: {solver: 'mine.py:Solver'}}}", 'or "module:Class"'),
        ("mcm: {methods: {mcm: {solver: 'json:JSONDecoder'}}}", "no class 'JSONDecoder' that derives"),
        ("mcm: {methods: {mcm: {rows: [bananna]}}}", "unknown row 'bananna'.*'banana'"),
        ("datasets: {magic: {joins: {mcm.small: {seeds: 0}}}}", "datasets.magic.joins.mcm.small.seeds"),
        ("output: 'a{b}'", "without braces"),
        ("mcm: {methods: {mcm: {experiments: [smal]}}}", "unknown experiment 'smal'"),
        ("mcm: {experiments: {growth: {sweep: {train: null, trian: [5]}}}}", "unknown key 'trian'"),
        ("mcm: {experiments: {small: {rows: {usps: {seeds: {exakt: 1}}}}}}", "swept value 'exakt'"),
        ("mcm: {settings: {tol: 1e-5}}", "only with its point"),
        ("mcm: {claims: {checkerboard: {against: {method: mmc}}}}", "unknown method 'mmc'"),
    ],
)
def test_a_mistake_gets_one_message(change, message):
    with pytest.raises(StudyError, match=message):
        plan(change)


@pytest.mark.parametrize(("preset", "seeds"), [("quick", 10), ("workstation", 30), ("paper", 10)])
def test_every_preset_keeps_at_least_ten_seeds_for_table_3(preset, seeds):
    jobs = plan({"preset": preset})
    assert len({job.path for job in jobs}) == len(jobs)
    assert sum(job.path.startswith("mcm/small/banana/banana/mcm/") for job in jobs) == seeds


def test_the_paper_preset_has_the_papers_sizes_and_no_subset():
    jobs = [job for job in plan("preset: paper") if job.labels["experiment"] != "boundary"]
    assert not any(job.labels["mark"] or job.reason for job in jobs)
    sizes = {job.labels["row"]: job.spec["data"]["train"] for job in jobs if job.labels["experiment"] == "multiclass"}
    assert sizes == {row: size["train"] for row, size in raw_config()["published"]["mcm"]["sizes"].items()}


def test_quick_marks_what_is_not_the_papers_and_keeps_rows_without_data():
    rows = {job.labels["row"]: job for job in plan() if job.labels["experiment"] == "small"}
    marks = {row: job.labels["mark"].partition(":")[0] for row, job in rows.items() if job.labels["mark"]}
    assert marks == {"ionosphere": "other edition", "usps": "stand-in"}
    assert [row for row, job in rows.items() if job.reason] == ["australian", "banknote"]


def test_a_mirror_replaces_a_fallback(workdir, monkeypatch):
    (workdir / "ionosphere").mkdir()
    (workdir / "ionosphere" / "ionosphere.data.xz").touch()
    monkeypatch.setenv("GRAMLESS_MIRROR", str(workdir))
    assert {job.labels["data"] for job in plan() if job.labels["row"] == "ionosphere"} == {"ionosphere"}


def test_labels_and_order_are_no_part_of_a_job():
    raw = raw_config("mcm: {methods: {mcm: {label: Other}}}")
    raw["mcm"]["methods"] = dict(reversed(raw["mcm"]["methods"].items()))
    changed = plan_study(load_config(raw, SCHEMAS), "mcm")
    assert {job.path: job.spec for job in changed} == {job.path: job.spec for job in plan()}


def test_a_job_depends_on_its_own_solver_and_on_no_report():
    found = dependencies("gramless.study.running.job", "gramless.study.mcm.fit", "gramless.solvers.named.rrls")
    assert {"gramless.features.leverage", "gramless.operators.compiled.simd", "gramless.study.data.split"} <= set(found)
    assert not [name for name in found if "report" in name or "circulant" in name or "fetch" in name]


def test_a_row_may_have_fewer_seeds_for_all_methods_or_for_some():
    rows = {"banana": {"seeds": {"exact": 2, "mcm": 99}}, "titanic": {"seeds": 3}}
    change = {"mcm": {"presets": {"quick": {"experiments": {"small": {"rows": rows}}}}}}
    seeds = Counter((job.labels["row"], job.labels["method"]) for job in plan(change) if "/small/" in job.path)
    assert [seeds["banana", method] for method in ("exact", "mcm", "parzen")] == [2, 10, 10]
    assert {count for (row, _), count in seeds.items() if row == "titanic"} == {3}


def test_a_swept_value_may_have_fewer_seeds():
    jobs = plan("preset: paper", "mcm: {experiments: {growth-exact: {rows: {checkerboard: {seeds: {8000: 1}}}}}}")
    assert Counter(job.labels["sweep"] for job in jobs if "/growth-exact/" in job.path) == {2000: 10, 4000: 10, 8000: 1}


def test_a_paced_method_has_no_more_seeds_than_its_pacer():
    raw = raw_config("preset: paper", "dsg: {experiments: {svm: {rows: {cifar10: {seeds: {libsvm: 2}}}}}}")
    jobs = plan_study(load_config(raw, SCHEMAS), "dsg")
    assert {job.selection for job in jobs} <= {None, *(job.path for job in jobs)}
    assert sum(job.path.startswith("dsg/svm/cifar10/cifar10/udsg/") for job in jobs) == 2


def test_one_reason_skips_a_whole_row_and_reasons_by_method_skip_only_those():
    def reasons(skip):
        change = {"dsg": {"experiments": {"rate": {"rows": {"abalone": {"skip": skip}}}}}}
        jobs = plan_study(load_config(raw_config(change), SCHEMAS), "dsg")
        return {job.labels["method"]: job.reason for job in jobs if job.labels["experiment"] == "rate"}

    assert reasons("no time.") == dict.fromkeys(["dsg", "udsg", "cdsg"], "no time.")
    assert reasons({"udsg": "no time."}) == {"dsg": None, "udsg": "no time.", "cdsg": None}


def test_a_users_solver_depends_on_its_package_and_on_the_files_beside_it(workdir, monkeypatch):
    files = {
        "site/installed/__init__.py": "from . import helper",
        "site/installed/helper.py": "",
        "site/installed/solver.py": "import numpy, beside, neighbour\nfrom gramless.solvers import base",
        "site/installed/unused.py": "",
        "site/neighbour.py": "",
        "beside.py": "def later(): import further",
        "further.py": "",
    }
    for name, text in files.items():
        (workdir / name).parent.mkdir(parents=True, exist_ok=True)
        (workdir / name).write_text(text)
    monkeypatch.syspath_prepend(workdir / "site")
    found = dependencies("installed.solver")
    own = {name for name in found if not name.startswith("gramless.")}
    assert own == {"installed", "installed.helper", "installed.solver", "beside", "further"}
    assert "gramless.solvers.base" in found


@pytest.mark.parametrize(("code", "cause"), [("import absent", "No module named 'absent'"), ("def (", "SyntaxError")])
def test_a_users_file_that_cannot_be_imported_is_named(code, cause, workdir, monkeypatch):
    (workdir / "broken.py").write_text(code)
    monkeypatch.syspath_prepend(workdir)
    with pytest.raises(StudyError, match=f"'broken:Solver' cannot be imported: .*{cause}"):
        plan("mcm: {methods: {mcm: {solver: 'broken:Solver'}}}")


def test_a_method_runs_only_on_its_rows():
    jobs = plan("mcm: {methods: {exact: {rows: [titanic, plane]}}}")
    assert {job.labels["row"] for job in jobs if job.labels["method"] == "exact"} == {"titanic", "plane"}


def test_changes_to_some_rows_keep_the_papers_order():
    change = {"mcm": {"experiments": {"small": {"rows": {"usps": {"seeds": 1}}}}, "methods": {"mcm": {"label": "M"}}}}
    before, after = (load_project(None, changes).studies["mcm"] for changes in ({}, change))
    assert list(after["methods"]) == list(before["methods"])
    assert list(after["experiments"]["small"]["rows"]) == list(before["experiments"]["small"]["rows"])


@pytest.mark.parametrize(
    "changes",
    [
        ["own_data: {own: {joins: {mcm.small: {seeds: 3}}}}"],
        ["own_data: {own: {joins: {mcm.small: {}}}}", "mcm: {experiments: {small: {rows: {own: {seeds: 3}}}}}"],
        [
            "mcm: {experiments: {small: {rows: {own: {label: Own, data: own, parameters: select}}}}}",
            "mcm: {experiments: {small: {rows: {own: {seeds: 3, reshuffle: true}}}}}",
        ],
    ],
    ids=["in its join", "beside its join", "without a join"],
)
def test_an_own_table_takes_the_keys_of_a_row_and_selects_within_each_seeds_own_split(changes, workdir):
    (workdir / "own.csv").write_text("x,y\n" + "".join(f"{row * 7 % 41 / 3},{'ab'[row % 2]}\n" for row in range(40)))
    jobs = {job.path: job for job in plan("own_data: {own: {file: own.csv}}", *changes) if job.labels["row"] == "own"}
    fits = [job for job in jobs.values() if job.labels["method"] == "exact"]
    tests = set()
    for fit in fits:
        train, test = split_rows(40, fit.spec["data"], fit.spec["seed"])
        selection = jobs[fit.selection].spec
        assert set(split_rows(40, selection["data"], selection["seed"])[0]) == set(train)
        tests.add(tuple(test))
    assert len(tests) == len(fits) == 3
    assert fits[0].selection == "mcm/small/own/own/selection.json"


def test_the_plan_of_the_committed_run_is_within_a_third_of_its_recorded_times(capsys, monkeypatch):
    monkeypatch.setattr("gramless.study.planning.plan.why_not_installed", lambda module: None)
    main(["plan", "--preset", "workstation"])
    planned = float(re.search(r"^all +\S+ +\S+ +(\S+)", capsys.readouterr().out, re.MULTILINE)[1])
    ran = read_table(ROOT / "reports/workstation/results.csv.gz").query("status == 'ok' and predictor != 'features'")
    searches = ran["draws"] * ran[["mean_fit_seconds", "mean_predict_seconds"]].sum(axis=1)
    seconds = searches.fillna(ran[["selection_seconds", "fit_seconds", "predict_seconds"]].sum(axis=1))
    assert planned == pytest.approx((seconds * ran["threads"]).sum() / 3600, rel=1 / 3)
