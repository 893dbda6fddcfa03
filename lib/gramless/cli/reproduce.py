"""gramless reproduce"""

import json
import sys
from argparse import Namespace
from importlib.util import find_spec

from gramless.cli.runs.child import run_snakemake
from gramless.machine import thread_count
from gramless.study.planning.project import load_project, project_root


def run(options: Namespace) -> None:
    """Run the packaged workflow in the current folder."""
    if options.slurm and not find_spec("snakemake_executor_plugin_slurm"):
        raise ValueError("--slurm needs the extra 'slurm'. Add it with: pip install snakemake-executor-plugin-slurm")
    changes = config_changes(options)
    arguments = list(options.rest)
    if "--config" not in arguments:
        load_project(options.configfile, changes)  # a mistake ends here, with one message
        arguments += ["--config"] if changes else []
    if changes:  # Snakemake heeds only the last --config, so the user's own and ours are one
        place = arguments.index("--config") + 1
        arguments[place:place] = [f"{key}={json.dumps(value)}" for key, value in changes.items()]
    if options.configfile:
        arguments += ["--configfile", str(options.configfile.resolve())]
    if options.cores or not options.slurm:
        arguments += ["--cores", str(options.cores or thread_count())]
    profile = project_root() / "profiles" / ("slurm" if options.slurm else "default")
    arguments += ["--snakefile", str(project_root() / "workflow" / "Snakefile"), "--workflow-profile", str(profile)]
    if status := run_snakemake(arguments):
        sys.exit(status)


def config_changes(options: Namespace) -> dict[str, object]:
    """Return the config keys that the flags set."""
    given = {
        "preset": options.preset,
        "studies": options.study,
        "mirror": options.mirror and str(options.mirror.resolve()),
        "output": options.output and str(options.output),
        "start_from": options.start_from,
    }
    return {key: value for key, value in given.items() if value}
