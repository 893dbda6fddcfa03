"""Someone with no mirror can rerun what the committed report has, and is told what that downloads."""

import re

import pytest

from gramless.cli.main import main
from gramless.study.data.sources import why_unobtainable
from gramless.study.errors import StudyError
from gramless.study.planning.config import load_config
from gramless.study.planning.earlier import EarlierResults
from gramless.study.planning.plan import plan_study
from gramless.study.results import OK
from reference import ROOT, SCHEMAS, raw_config

pytestmark = pytest.mark.usefixtures("workdir")


@pytest.fixture(autouse=True)
def _no_network(monkeypatch):
    monkeypatch.setattr("socket.socket.connect", lambda *_: pytest.fail("planning must not use the network"))


def configured(preset, *changes):
    return load_config(raw_config({"preset": preset}, *changes), SCHEMAS)


def committed(study):
    """The first line of each job that has a result."""
    earlier = EarlierResults.read(ROOT / "resources/reference" / study)
    return [first for first, *_ in earlier.lines.values() if first["status"] == OK]


def printed_plan(preset, capsys):
    main(["plan", "--preset", preset])
    return capsys.readouterr().out


@pytest.mark.parametrize("study", raw_config()["studies"])
def test_every_row_with_committed_results_has_data(study):
    config = configured("workstation")
    data = {(job.labels["experiment"], job.labels["row"]): job.labels["data"] for job in plan_study(config, study)}
    needed = {data[line["experiment"], line["row"]] for line in committed(study)}
    assert needed
    assert [name for name in needed if why_unobtainable(config.datasets[name], None, config.publishers)] == []


@pytest.mark.parametrize("preset", ["workstation", "paper"])
def test_the_plan_misses_only_the_features_that_a_user_supplies(preset, capsys):
    assert set(re.findall(r"(\S+) is not on disk", printed_plan(preset, capsys))) == {"imagenet/features.npz"}


@pytest.mark.parametrize("study", ["nfft", "peers"])
def test_the_first_rows_of_higgs_are_marked_and_split_as_the_mirrors_samples_are(study, workdir):
    def higgs_jobs(*changes):
        jobs = plan_study(configured("workstation", *changes), study)
        return [job for job in jobs if job.labels["data"].startswith("higgs")]

    def sizes(job):
        data = job.spec["data"]
        return data["train"], data["train" if data["balanced"] else "test"]

    (workdir / "higgs").mkdir()
    for name in ("higgs_57k.csv", "higgs_subset.csv"):
        (workdir / "higgs" / name).touch()
    public, mirrored = higgs_jobs(), higgs_jobs({"mirror": str(workdir)})
    assert {job.labels["data"] for job in public} == {"higgs-first"}
    assert "higgs-first" not in {job.labels["data"] for job in mirrored}
    assert all(job.labels["mark"].startswith("subset: the first 60,000") for job in public)
    assert list(map(sizes, public)) == list(map(sizes, mirrored))


def test_every_download_has_a_size_or_a_marked_estimate(capsys):
    table = printed_plan("paper", capsys).partition("To download (MB):\n")[2].partition("That is about")[0]
    sizes = dict(reversed(line.strip().split("  ")) for line in table.splitlines())
    assert all(re.fullmatch(r"(about )?[\d,.]+", size) for size in sizes.values())
    by_name = {source.rpartition("/")[2]: size for source, size in sizes.items()}
    assert by_name["epsilon_normalized.bz2"] == "about 4,000"
    assert (by_name["HIGGS.csv.gz"], by_name["HIGGS.csv.gz, its first 60,000 lines"]) == ("2,816.0", "15.4")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"first_lines": 5}, "unpack"),
        ({"first_lines": 5, "unpack": ["xz"]}, "unpack"),
        ({"first_lines": 5, "unpack": ["gz"], "tidy": "keel"}, "'tidy' is not one of"),
        ({"labels": "http://127.0.0.1/labels", "tidy": "keel"}, "'tidy' is not one of"),
    ],
)
def test_a_source_whose_keys_do_not_go_together_is_refused(keys, message):
    files = [{"path": "toy.csv", "sha256": None, "publisher": {"url": "http://127.0.0.1/toy"} | keys}]
    with pytest.raises(StudyError, match=message):
        configured("quick", {"datasets": {"ionosphere": {"files": files}}})
