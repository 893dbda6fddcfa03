"""The workflow's own files, in a checkout or an installed package, and its configuration outside Snakemake."""

import shlex
import sys
from pathlib import Path

import yaml

from gramless.io.atomic import atomic_path
from gramless.study.errors import StudyError
from gramless.study.planning.config import Config, Section, load_config
from gramless.study.planning.schema import parse_yaml


def project_root() -> Path:
    """The folder with the Snakefile."""
    packages = Path(__file__).parents[3]
    return (
        packages.parent
        if packages.name == "lib" and (packages.parent / "Snakefile").is_file()
        else packages / "gramless_workflow"
    )


def plain_interpreter() -> str:
    """A name for this Python that needs no quotes. Snakemake gives it none when it starts a script."""
    if shlex.quote(sys.executable) == sys.executable:
        return sys.executable
    wrapper = Path(".snakemake", "python")
    with atomic_path(wrapper) as partial:
        partial.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n', encoding="utf-8")
        partial.chmod(0o755)
    return str(wrapper)


def read_config(file: Path) -> Section:
    try:
        content = parse_yaml(file) or {}
    except yaml.YAMLError as error:
        raise StudyError(f"{file} is not valid YAML: {error}") from error
    if not isinstance(content, dict):
        raise StudyError(f"{file} must hold keys and their values.")
    return content


def load_project(configfile: Path | None, changes: Section) -> Config:
    """Merged as Snakemake does it: the project's files, then the user's, then the command line."""
    from snakemake.utils import update_config  # slow to import

    raw: Section = {}
    root = project_root()
    for file in [*sorted(root.glob("config/**/*.yaml")), *filter(None, [configfile])]:
        update_config(raw, read_config(file))
    update_config(raw, changes)
    return load_config(raw, root / "workflow" / "schemas")
