import io
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest

from gramless.cli.main import main


class Printed(NamedTuple):
    out: str
    err: str

    @property
    def table(self):
        return pd.read_csv(io.StringIO(self.out), dtype=str, keep_default_na=False, skip_blank_lines=False)

    @property
    def predictions(self):
        return self.table["prediction"].tolist()


@pytest.fixture
def cli(workdir, capsys):
    """Runs a command in a folder that holds the small invented files of `inputs`."""
    shutil.copytree(Path(__file__).parent / "inputs", workdir, dirs_exist_ok=True)

    def run(command):
        capsys.readouterr()
        main(shlex.split(command))
        return Printed(*capsys.readouterr())

    return run
