"""`python -m gramless.cli.runs ARGUMENTS` is `snakemake ARGUMENTS` with one progress display. The Makefile uses it."""

import sys

from gramless.cli.runs.summary import summarise
from gramless.cli.runs.watch import watch_snakemake
from gramless.machine import core_count


def main(arguments: list[str]) -> int:
    if arguments[:2] == ["--cores", "all"]:  # Snakemake's own count would miss a CPU quota
        arguments = ["--cores", str(core_count()), *arguments[2:]]
    run = watch_snakemake(arguments)
    summarise(run)
    return run.status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
