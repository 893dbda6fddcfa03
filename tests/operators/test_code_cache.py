import os
import subprocess
import sys

import pytest

SOURCE = """
import sys
from gramless.operators.compiled.simd import compiled

@compiled
def twice(x):
    return {} * x

print(twice(eval(sys.argv[1])), sum(twice.stats.cache_hits.values()))
"""


def start(folder, argument, **environment):
    command = [sys.executable, "-P", folder / "code.py", argument]
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"} | environment
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)


def outputs(*processes):
    return [process.communicate()[0].strip() for process in processes]


@pytest.mark.slow
def test_versions_compiled_at_once_stay_apart_and_damage_costs_only_time(tmp_path):
    (tmp_path / "code.py").write_text(SOURCE.format(2))
    assert outputs(start(tmp_path, "3"), start(tmp_path, "1.25")) == ["6 0", "2.5 0"]
    assert outputs(start(tmp_path, "3"), start(tmp_path, "1.25")) == ["6 1", "2.5 1"]
    for path in tmp_path.rglob("*.nbc"):
        path.write_bytes(path.read_bytes()[:50])
    assert outputs(start(tmp_path, "3")) == ["6 0"]
    (tmp_path / "code.py").write_text(SOURCE.format(4))
    assert outputs(start(tmp_path, "3")) == ["12 0"]


def test_it_runs_where_no_folder_can_be_written(tmp_path):
    (tmp_path / "code.py").write_text(SOURCE.format(2))
    (tmp_path / "__pycache__").touch()  # a file in a folder's place stops root too
    assert outputs(start(tmp_path, "3", XDG_CACHE_HOME=str(tmp_path / "__pycache__"))) == ["6 0"]
    assert not list(tmp_path.rglob("*.nbc"))
