"""Rules of the layout that the import linter cannot hold."""

import ast
import re
from collections import Counter

import gramless.kernels
from reference import ROOT, raw_config

LIBRARY = ROOT / "lib/gramless"


def test_outside_the_kernels_nothing_tests_a_kernels_class():
    names = "|".join(gramless.kernels.__all__)
    found = []
    for path in LIBRARY.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            is_call = isinstance(node, ast.Call) and ast.unparse(node.func) in ("isinstance", "issubclass")
            is_test = is_call or isinstance(node, ast.Compare | ast.MatchClass)
            if is_test and re.search(rf"\b({names})\b", ast.unparse(node)) and "kernels" not in path.parts:
                found.append(f"{path.name}: {ast.unparse(node)}")
    assert found == []


def test_no_two_modules_of_a_layer_share_a_name():
    """The studies' own packages are parallel on purpose: the config and the report find their modules by name."""
    studies = raw_config()["studies"]
    for layer in (folder for folder in LIBRARY.iterdir() if folder.is_dir()):
        modules = (path for path in layer.rglob("[!_]*.py") if path.parent.name not in studies)
        assert [name for name, count in Counter(path.name for path in modules).items() if count > 1] == [], layer.name


def test_the_architecture_page_names_files_that_exist():
    page = (ROOT / "docs/architecture.md").read_text()
    named = re.findall(r"`([\w/]+\.py)`", page)
    assert len(named) > 10
    assert [name for name in named if not any(LIBRARY.rglob(name))] == []
