"""`python -m gramless.cli.runs ARGUMENTS` is `snakemake ARGUMENTS --logger gramless`. The Makefile uses it."""

import sys

from gramless.cli.runs.child import run_snakemake
from gramless.machine import core_count


def main(arguments: list[str]) -> int:
    """Run Snakemake with our progress display, and return its exit status."""
    if arguments[:2] == ["--cores", "all"]:  # Snakemake's own count would miss a CPU quota
        arguments = ["--cores", str(core_count()), *arguments[2:]]
    return run_snakemake(arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
