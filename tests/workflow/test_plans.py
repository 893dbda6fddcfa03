"""The documented commands, on the configuration that ships. Those that would take hours are planned and not run."""

import os
import re
import shlex
import subprocess
import sys
import textwrap
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import yaml

from reference import ROOT

PAGES = [ROOT / "README.md", ROOT / "docs/cluster.md", ROOT / "docs/configuration.md"]


def documented_commands():
    blocks = (block for page in PAGES for block in re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL))
    lines = (line.partition("#")[0].strip() for block in blocks for line in block.splitlines())
    return [line for line in lines if line.startswith(("snakemake ", "gramless reproduce "))]


def plan(command, folder):
    """In a folder laid out like a clone."""
    folder.mkdir()
    for name in ("Snakefile", "config", "docs", "profiles", "resources", "workflow"):
        (folder / name).symlink_to(ROOT / name)
    example = re.search(r"`cluster.yaml`.*?```yaml\n(.*?)```", (ROOT / "docs/cluster.md").read_text(), re.DOTALL)[1]
    (folder / "cluster.yaml").write_text(textwrap.dedent(example))
    (folder / "mine.yaml").write_text("job_time_limit: 60")
    command = command.replace("--cores N", "--cores 2").replace("/data/mirror", ".")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {key: value for key, value in os.environ.items() if key != "GRAMLESS_MIRROR"} | {"PATH": path}
    arguments = [*shlex.split(command), "--dry-run"]
    done = subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


ON_SLURM = [  # the smallest preset and the largest, one by each way to start
    "gramless reproduce --slurm --preset quick --configfile cluster.yaml",
    "snakemake --workflow-profile slurm --configfile cluster.yaml --config preset=paper",
]
RUN_BY_OTHER_TESTS = (" redraw", " verify", " more.yaml")
COMMANDS = [
    line for line in dict.fromkeys([*ON_SLURM, *documented_commands()]) if not line.endswith(RUN_BY_OTHER_TESTS)
]


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plans")
    with ThreadPoolExecutor(2) as pool:
        outcomes = pool.map(plan, COMMANDS, (folder / str(number) for number in range(len(COMMANDS))))
        return dict(zip(COMMANDS, outcomes, strict=True))


@pytest.mark.parametrize("command", COMMANDS)
def test_it_is_planned(command, plans):
    code, output = plans[command]
    assert code == 0, output[-3000:]
    assert re.search(r"^total +[1-9]", output, re.MULTILINE)
    if "slurm" in command:
        assert "profiles/slurm" in output
        assert "Group job short" in output


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ("quick/mcm/small/banana/banana/mmc/seed0", "nearest is results/quick/mcm/small/banana/banana/mcm/seed0.json"),
        ("quick/mmc/small/banana/banana/mcm/seed3", "nearest is results/quick/mcm/small/banana/banana/mcm/seed3.json"),
        ("quick/mcm/small/banana/banana/mcm/seed10", "nearest is results/quick/mcm/small/banana/banana/mcm/seed"),
        ("paper/mcm/small/banana/banana/mcm/seed0", "the preset in use writes results/quick/"),
    ],
)
def test_a_wrong_path_gets_the_nearest_right_one(wrong, message, tmp_path):
    code, output = plan(f"snakemake results/{wrong}.json", tmp_path / "clone")
    assert code != 0
    assert message in output
    assert "Traceback" not in output


def test_the_rule_that_fits_has_a_wildcard_for_each_part(tmp_path):
    result = "results/quick/mcm/growth/checkerboard/checkerboard/nystrom/5000/seed0.json"
    code, output = plan(f"snakemake {result} --debug-dag", tmp_path / "clone")
    assert code == 0, output
    assert (
        "study=mcm, experiment=growth, row=checkerboard, data=checkerboard, method=nystrom, sweep=5000/, seed=0"
        in output
    )


def test_the_linter_is_content_and_each_rule_is_described_and_pictured(tmp_path):
    assert "good condition" in plan("snakemake --lint", tmp_path / "lint")[1]
    described = re.findall(r"^(\w+)( \(.*)?$", plan("snakemake --list-rules", tmp_path / "list")[1], re.MULTILINE)
    assert len(described) > 15
    assert [name for name, docstring in described if not docstring] == []
    drawn = re.findall(r'label = "(\w+)"', plan("snakemake --rulegraph", tmp_path / "graph")[1])
    assert set(drawn) == set(re.findall(r">(\w+)</text>", (ROOT / "docs/rulegraph.svg").read_text()))


def test_the_conda_environment_has_the_pinned_versions():
    pins = yaml.safe_load((ROOT / "workflow/envs/gramless.yaml").read_text())["dependencies"][-1]["pip"]
    pinned = {line.partition(" ;")[0] for line in (ROOT / "requirements.txt").read_text().splitlines()}
    assert set(pins) <= pinned
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    for_jobs = {re.match(r"[\w-]+", name)[0] for name in needed if not name.startswith(("snakemake", "rich"))}
    assert for_jobs <= {pin.partition("==")[0] for pin in pins}
