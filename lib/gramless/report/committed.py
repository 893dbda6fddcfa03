"""Draw the report that is kept in the repository again, from the results in it."""

import json

from gramless.report.overview import write_index
from gramless.report.pages import write_study
from gramless.study.errors import StudyError
from gramless.study.findings.aggregate import join_tables
from gramless.study.planning.config import COMMITTED, REFERENCE_PRESET
from gramless.study.planning.project import load_project, project_root
from gramless.study.planning.workflow import presentation


def redraw() -> None:
    """Draw the committed report by the config's own files, whatever the command line has changed."""
    config = load_project(None, {"preset": REFERENCE_PRESET})
    tables = {name: path for name in config.studies if (path := COMMITTED / name / "results.csv.gz").is_file()}
    if not tables:
        raise StudyError(f"{COMMITTED} holds no results. Run this target in a clone of the project.")
    shown = json.loads(presentation(config, project_root(), *tables))
    for name in tables:
        write_study(name, shown, COMMITTED / name)
    join_tables(list(tables.values()), COMMITTED / "results.csv.gz")
    write_index(shown, COMMITTED)
