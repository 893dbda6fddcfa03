"""Run one job: `python -m gramless.study.running.job SPEC OUTPUT [options]`.

Nothing heavy is imported until the job needs it.
"""

import argparse
import gc
import json
import sys
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from gramless.study.data.manifest import read_manifest
from gramless.study.errors import NotRun, plain_errors
from gramless.study.results import FAILED, NOT_RUN, OK, Outcome, read_result, write_result
from gramless.study.running.kept import ResultBackup
from gramless.study.running.supervise import supervised


def run_job(spec: dict[str, Any], output: Path, selection: Path | None = None) -> None:
    """Run the job's task and write its result, or the reason that it has none."""
    if reason := read_manifest(spec["data"]["name"]).get("reason"):
        write_result(output, spec, Outcome([]), NOT_RUN, reason)
        return
    if selection:
        first = read_result(selection)
        if first["reason"]:
            write_result(
                output, spec, Outcome([]), first["status"], f"the job that it follows has no result: {first['reason']}"
            )
            return
        spec = spec | {
            "parameters": spec.get("parameters", {}) | {name: first["rows"][0][name] for name in spec["selected"]}
        }
    # The collector would walk the libraries' objects again and again as they load: a fifth of a small job.
    gc.disable()
    task = import_module(spec["task"])
    gc.freeze()
    gc.enable()
    try:
        write_result(output, spec, task.run(spec))
    except NotRun as why:
        write_result(output, spec, Outcome([]), NOT_RUN, str(why))


def main() -> None:
    """Run the job that the command line describes."""
    parser = argparse.ArgumentParser(description="Run one job of a study.")
    parser.add_argument("spec", type=json.loads, help="the job's slice of the config, as JSON")
    parser.add_argument("output", type=Path, help="the result file to write")
    parser.add_argument("--selection", type=Path, nargs="?", help="the result that chose the parameters")
    parser.add_argument("--log", default="", help="where standard error goes, to name it with a failure")
    parser.add_argument("--seconds", type=float, default=0, help="a limit, or 0 for none")
    parser.add_argument("--megabytes", type=float, default=0, help="a limit, or 0 for none")
    parser.add_argument("--tries-left", type=int, default=0, help="further tries for a job that passes a limit")
    parser.add_argument("--keep", action="store_true", help="keep a copy of the result, as on a cluster")
    options = parser.parse_args()
    kept = ResultBackup.of(options.output, options.spec, options.selection)
    with plain_errors():
        if kept.finished:
            kept.restore(options.output)
            print(f"An earlier try had finished. Its result is put back from {kept.path}.", file=sys.stderr)
            return
        if options.keep:
            kept.start()
        _run_within_limits(options)
        if options.keep and read_result(options.output)["status"] == OK:
            kept.keep(options.output)


def _run_within_limits(options: argparse.Namespace) -> None:
    """Leave a result, be it a failure; or end the process, to be tried again."""
    work = partial(run_job, options.spec, options.output, options.selection)
    failure = supervised(work, options.seconds, options.megabytes)
    if failure is None:
        return
    if failure.wants_more and options.tries_left > 0:
        sys.exit(f"gramless: {failure.reason}. It will be tried again with more.")
    print(f"gramless: {failure.reason}.", file=sys.stderr)
    reason = f"{failure.reason}. See {options.log or 'its log'}."
    write_result(options.output, options.spec, Outcome([]), FAILED, reason)


if __name__ == "__main__":
    main()
