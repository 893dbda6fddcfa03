"""Add a method as docs/extending.md says, in the present folder. `installed.sh` runs this with a wheel's Python."""

import re
import subprocess
import sys
from pathlib import Path

PAGE = (Path(__file__).parents[2] / "docs/extending.md").read_text()


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


def run(*options):
    """Run the page's command. Return the time at which each result was written."""
    done = subprocess.run([sys.executable, "-m", *block("sh").split(), *options], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return {path: path.stat().st_mtime_ns for path in Path("results").rglob("*.json")}


def main():
    Path("mine.py").write_text(block("python"))
    Path("mine.yaml").write_text(block("yaml"))
    first = run()
    assert len(first) == 60
    assert {(path.parts[-3], path.parts[-2]) for path in first} == {("titanic", "k-means"), ("banana", "k-means")}

    table = Path("my-reports/workstation/mcm/table3.tabular.tex").read_text()
    blocks = {part.split()[0]: part for part in table.split("\\midrule")[1:]}
    assert [name for name, part in blocks.items() if "K-means Nys" in part] == ["Titanic", "Banana"]
    assert all("& MCM &" in part for part in blocks.values())
    assert len(blocks) == 6
    assert float(re.search(r"K-means Nys & \D*([\d.]+)", blocks["Banana"])[1]) > 85

    assert run() == first
    Path("mine.py").write_text(block("python").replace("restarts: int = 1", "restarts: int = 2"))
    second = run()
    assert second.keys() == first.keys()
    assert not second.items() & first.items()


if __name__ == "__main__":
    main()
