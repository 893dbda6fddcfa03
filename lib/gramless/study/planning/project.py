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
    """Return the folder with the Snakefile."""
    packages = Path(__file__).parents[3]
    return (
        packages.parent
        if packages.name == "lib" and (packages.parent / "Snakefile").is_file()
        else packages / "gramless_workflow"
    )


def project_of(snakefile: str) -> Path:
    """Return the folder that holds this workflow/Snakefile, or the installed package's if that came from a URL."""
    folder = Path(snakefile).absolute().parents[1]
    return folder if (folder / "config" / "config.yaml").is_file() else project_root()


def plain_interpreter() -> str:
    """Return a name for this Python that needs no quotes. Snakemake gives it none when it starts a script."""
    if shlex.quote(sys.executable) == sys.executable:
        return sys.executable
    wrapper = Path(".snakemake", "python")
    with atomic_path(wrapper) as partial:
        partial.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n', encoding="utf-8")
        partial.chmod(0o755)
    return str(wrapper)


def read_config(file: Path) -> Section:
    """Read a YAML file that must hold a mapping."""
    try:
        content = parse_yaml(file) or {}
    except yaml.YAMLError as error:
        raise StudyError(f"{file} is not valid YAML: {error}") from error
    if not isinstance(content, dict):
        raise StudyError(f"{file} must hold keys and their values.")
    return content


def with_defaults(project: Path, *changes: Section) -> Section:
    """Merge the files of the project's config/, and then the changes.

    Snakemake's `configfile:` would put the changed keys first, and the order of the keys is that of the tables' rows.
    """
    from snakemake.utils import update_config  # slow to import

    raw: Section = {}
    for section in (*map(read_config, sorted(project.glob("config/**/*.yaml"))), *changes):
        update_config(raw, section)
    return raw


def load_project(configfile: Path | None, changes: Section, project: Path | None = None) -> Config:
    """Load the project's configuration with the user's file, and then the command line's changes."""
    project = project or project_root()
    raw = with_defaults(project, read_config(configfile) if configfile else {}, changes)
    return load_config(raw, project / "workflow" / "schemas")
