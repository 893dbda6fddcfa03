"""Digests of code. Snakemake cannot see edits to imported modules, so each job carries one."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import NamedTuple

_LIBRARY = "gramless"
_LIBRARY_ROOT = Path(__file__).parents[3]


class _Parsed(NamedTuple):
    code: str  # without comments, docstrings and layout
    imports: list[str]  # every name that may be a module


@cache
def code_digest(*modules: str) -> str:
    """Hash these modules and their `dependencies`, less comments, docstrings and layout."""
    digest = hashlib.sha256()
    for module, path in sorted(dependencies(*modules).items()):
        digest.update(f"{module}\n{_parse(module, path).code}\n".encode())
    return digest.hexdigest()[:16]


def folder_digest(package: str) -> str:
    """Hash every module in a package of the library, together with the bytes of its templates."""
    folder = _LIBRARY_ROOT.joinpath(*package.split("."))
    files = sorted(folder.rglob("*.py"))
    modules = [".".join(path.relative_to(_LIBRARY_ROOT).with_suffix("").parts) for path in files]
    templates = b"".join(path.read_bytes() for path in sorted(folder.rglob("templates/*")) if path.is_file())
    return hashlib.sha256(code_digest(*modules).encode() + templates).hexdigest()[:16]


def dependencies(*modules: str) -> dict[str, Path]:
    """Find the files of these modules and of those that they import, at any depth, in functions too.

    Imports are followed into the library. From a user's module they are also followed into its own package, and into
    the working folder.
    """
    roots = {package: _root_of(package) for package in map(_top, modules)} | {_LIBRARY: _LIBRARY_ROOT}
    found: dict[str, Path] = {}
    waiting = set(modules)
    while waiting:
        module = waiting.pop()
        path = _file(module, roots.get(_top(module), Path.cwd()))
        if path is None or module == _LIBRARY:  # the library's top names everything
            continue
        found[module] = path
        imports = _parse(module, path).imports
        if _top(module) == _LIBRARY:
            imports = [name for name in imports if _top(name) == _LIBRARY]
        elif "." in module:
            imports = [*imports, module.rpartition(".")[0]]  # Python runs a package before its modules
        waiting |= set(imports) - found.keys()
    return found


def _top(module: str) -> str:
    return module.partition(".")[0]


def _root_of(package: str) -> Path:
    """Return the folder from which a top-level module or package is imported."""
    spec = find_spec(package)
    places = [*(spec.submodule_search_locations or [spec.origin or ""])] if spec else [""]
    return Path(places[0]).parent


@cache
def _file(module: str, root: Path) -> Path | None:
    path = root.joinpath(*module.split("."))
    return next((file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()), None)


@cache
def _parse(module: str, path: Path) -> _Parsed:
    tree = ast.parse(path.read_bytes(), filename=path)
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    imports = list(_imported_names(tree, package))
    return _Parsed(ast.unparse(_WithoutDocstrings().visit(tree)), imports)


def _imported_names(tree: ast.AST, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield base
            yield from (f"{base}.{alias.name}" for alias in node.names)


class _WithoutDocstrings(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else node
