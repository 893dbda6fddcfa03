"""Digests of library code. Snakemake cannot see edits to imported modules, so each job carries one."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[3]


@cache
def code_digest(*modules: str) -> str:
    """A hash of these modules and all that they import from the library, less comments, docstrings and layout."""
    digest = hashlib.sha256()
    for module in sorted(dependencies(*modules)):
        digest.update(f"{module}\n{_parse(module)[0]}\n".encode())
    return digest.hexdigest()[:16]


def folder_digest(package: str) -> str:
    """The same for every module in a package, together with the bytes of its templates."""
    folder = _ROOT.joinpath(*package.split("."))
    modules = [".".join(path.relative_to(_ROOT).with_suffix("").parts) for path in sorted(folder.rglob("*.py"))]
    templates = b"".join(path.read_bytes() for path in sorted(folder.rglob("templates/*")) if path.is_file())
    return hashlib.sha256(code_digest(*modules).encode() + templates).hexdigest()[:16]


def dependencies(*modules: str) -> set[str]:
    """These modules and those that they import, at any depth, in functions too."""
    found, waiting = set(), list(modules)
    while waiting:
        if (module := waiting.pop()) not in found:
            found.add(module)
            waiting += _parse(module)[1]
    return found


def is_module(name: str) -> bool:
    """A package counts as its `__init__` file, but for the top one, which names everything."""
    return name.startswith("gramless.") and _path(name).is_file()


def _path(module: str) -> Path:
    path = _ROOT.joinpath(*module.split("."))
    return path / "__init__.py" if (path / "__init__.py").is_file() else path.with_suffix(".py")


@cache
def _parse(module: str) -> tuple[str, list[str]]:
    tree = ast.parse(_path(module).read_bytes(), filename=_path(module))
    imported = [name for name in _imported_names(tree, module) if is_module(name)]
    return ast.unparse(_WithoutDocstrings().visit(tree)), imported


def _imported_names(tree: ast.AST, module: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = module.split(".")[: -node.level] if node.level else []
            base = ".".join([*package, *filter(None, [node.module])])
            yield base
            yield from (f"{base}.{alias.name}" for alias in node.names)


class _WithoutDocstrings(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else node
