"""gramless reproduce"""

import json
import subprocess
import sys
from argparse import Namespace
from pathlib import Path

from gramless.cli.main import say
from gramless.machine import thread_count
from gramless.study.planning.project import load_project, project_root


def run(options: Namespace) -> None:
    changes = config_changes(options)
    load_project(options.configfile, changes)  # a mistake ends here, with one message
    arguments = ["--config", *(f"{key}={json.dumps(value)}" for key, value in changes.items())] if changes else []
    arguments += ["--configfile", str(options.configfile.resolve())] if options.configfile else []
    cores = [] if options.slurm and not options.cores else ["--cores", str(options.cores or thread_count())]
    if status := snakemake([*options.rest, *cores, *arguments], Path.cwd(), "slurm" if options.slurm else "default"):
        sys.exit(status)


def config_changes(options: Namespace) -> dict[str, object]:
    given = {
        "preset": options.preset,
        "studies": options.study,
        "mirror": options.mirror and str(options.mirror.resolve()),
    }
    return {key: value for key, value in given.items() if value}


def snakemake(arguments: list[str], folder: Path, profile: str = "default", *, quiet: bool = False) -> int:
    """Run the project's workflow in `folder`. Progress goes to standard error; with `quiet`, only if it fails."""
    root = project_root()
    options = ["--snakefile", str(root / "Snakefile"), "--workflow-profile", str(root / "profiles" / profile)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT} if quiet else {}
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", *arguments, *options], cwd=folder, text=True, check=False, **streams
    )  # type: ignore[call-overload]
    if quiet and done.returncode:
        say(done.stdout)
    return done.returncode
