"""Rules of the layout that the import linter cannot hold."""

import ast
import re
from graphlib import TopologicalSorter

import grimp

import gramless.kernels
from reference import ROOT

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


def test_no_modules_import_each_other():
    """An import inside a function counts, and one for type checking alone does not."""
    graph = grimp.build_graph("gramless", exclude_type_checking_imports=True, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(graph.modules)


def test_the_architecture_page_names_files_that_exist():
    page = (ROOT / "docs/architecture.md").read_text()
    named = re.findall(r"`([\w/]+\.py)`", page)
    assert len(named) > 10
    assert [name for name in named if not any(LIBRARY.rglob(name))] == []
