"""`snakemake --logger gramless`. Snakemake finds a logger plugin by the name of its package."""

from gramless.cli.runs.handler import LogHandler

__all__ = ["LogHandler"]
