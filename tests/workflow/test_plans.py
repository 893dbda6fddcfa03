"""The documented commands, on the configuration that ships. Those that would take hours are planned and not run."""

import os
import re
import shlex
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from reference import ROOT

PRESETS = ["quick", "workstation", "paper"]
PAGES = [ROOT / "README.md", ROOT / "docs/cluster.md", ROOT / "docs/configuration.md"]


def documented_commands():
    blocks = (block for page in PAGES for block in re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL))
    lines = (line.partition("#")[0].strip() for block in blocks for line in block.splitlines())
    return [line for line in lines if line.startswith(("snakemake ", "gramless reproduce "))]


def plan(command, folder):
    """In a folder laid out like a clone."""
    folder.mkdir()
    for name in ("Snakefile", "config", "docs", "profiles", "workflow"):
        (folder / name).symlink_to(ROOT / name)
    for name, page in (("cluster.yaml", "cluster.md"), ("more.yaml", "configuration.md")):
        example = re.search(rf"`{name}`.*?```yaml\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)[1]
        (folder / name).write_text(textwrap.dedent(example))
    (folder / "mine.yaml").write_text("job_time_limit: 60")
    command = command.replace("--cores N", "--cores 2").replace("/data/mirror", ".")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {key: value for key, value in os.environ.items() if key != "GRAMLESS_MIRROR"} | {"PATH": path}
    arguments = [*shlex.split(command), "--dry-run"]
    done = subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


ON_SLURM = [
    *(f"snakemake --workflow-profile slurm --configfile cluster.yaml --config preset={preset}" for preset in PRESETS),
    *(f"gramless reproduce --slurm --preset {preset} --configfile cluster.yaml" for preset in PRESETS),
]
COMMANDS = list(dict.fromkeys([*ON_SLURM, *documented_commands()]))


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
