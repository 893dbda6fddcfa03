"""Run one job: `python -m gramless.study.running.job SPEC OUTPUT [options]`.

Thousands of these start in one run, so nothing heavy is imported until the job needs it.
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
from gramless.study.results import FAILED, NOT_RUN, Outcome, read_result, write_result
from gramless.study.running.kept import Kept
from gramless.study.running.supervise import supervised


def run_job(spec: dict[str, Any], output: Path, selection: Path | None = None) -> None:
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
    parser = argparse.ArgumentParser(description="Run one job of a study.")
    parser.add_argument("spec", type=json.loads, help="the job's slice of the config, as JSON")
    parser.add_argument("output", type=Path, help="the result file to write")
    parser.add_argument("--selection", type=Path, nargs="?", help="the result that chose the parameters")
    parser.add_argument("--log", default="", help="where standard error goes, to name it with a failure")
    parser.add_argument("--milliseconds", type=float, default=0, help="a limit, or 0 for none")
    parser.add_argument("--megabytes", type=float, default=0, help="a limit, or 0 for none")
    parser.add_argument("--last-try", type=int, default=1, help="0 if a job that wants more will be given more")
    parser.add_argument("--in-batch", type=int, default=0, help="1 if it shares a submission to a cluster")
    parser.add_argument("--kept", type=Path, help="where it then keeps a copy of its result")
    options = parser.parse_args()
    if not options.in_batch:
        _run_within_limits(options)
        return
    kept = Kept(options.kept)
    with plain_errors():
        if kept.finished:
            kept.restore(options.output)
            return
        kept.start()
        _run_within_limits(options)
        kept.keep(options.output)


def _run_within_limits(options: argparse.Namespace) -> None:
    """Leaves a result, be it a failure; or ends the process, to be tried again."""
    work = partial(run_job, options.spec, options.output, options.selection)
    failure = supervised(work, options.milliseconds / 1000, options.megabytes)
    if failure is None:
        return
    if failure.wants_more and not options.last_try:
        sys.exit(f"gramless: {failure.reason}. It will be tried again with more.")
    print(f"gramless: {failure.reason}.", file=sys.stderr)
    reason = f"{failure.reason}. See {options.log or 'its log'}."
    with plain_errors():
        write_result(options.output, options.spec, Outcome([]), FAILED, reason)


if __name__ == "__main__":
    main()
