"""Run one job: `python -m gramless.study.job SPEC OUTPUT [--selection RESULT]`.

Thousands of these start in one run, so nothing heavy is imported until the job needs it.
"""

import argparse
import gc
import json
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from gramless.study.data.manifest import read_manifest
from gramless.study.errors import NotRun, plain_errors
from gramless.study.results import Outcome, read_result, write_result


def run_job(spec: dict[str, Any], output: Path, selection: Path | None = None) -> None:
    reason = read_manifest(spec["data"]["name"]).get("reason")
    if reason:
        write_result(output, spec, Outcome([]), reason=reason)
        return
    # The collector would walk the libraries' objects again and again as they load: a fifth of a small job.
    gc.disable()
    task = import_module(spec["task"])
    gc.freeze()
    gc.enable()
    if selection:
        chosen = read_result(selection)["rows"][0]
        spec = spec | {"parameters": spec.get("parameters", {}) | {name: chosen[name] for name in spec["selected"]}}
    try:
        write_result(output, spec, task.run(spec))
    except NotRun as why:
        write_result(output, spec, Outcome([]), reason=str(why))


def main() -> None:
    parser = argparse.ArgumentParser(description="Run one job of a study.")
    parser.add_argument("spec", type=json.loads, help="the job's slice of the config, as JSON")
    parser.add_argument("output", type=Path, help="the result file to write")
    parser.add_argument("--selection", type=Path, nargs="?", help="the result that chose the parameters")
    arguments = parser.parse_args()
    with plain_errors():
        run_job(arguments.spec, arguments.output, arguments.selection)
    sys.stdout.flush()
    os._exit(0)  # the result is on disk, and to unload the compiler takes another 0.1 s


if __name__ == "__main__":
    main()
