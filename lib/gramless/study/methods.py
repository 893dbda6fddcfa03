"""The solvers that a study can name: the library's, the peers, and a user's own as "module:Class"."""

import sys
from collections.abc import Iterable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from gramless.solvers.base import Solver
from gramless.solvers.catalogue import LIBRARY, solver_class, solver_module, solver_names
from gramless.study.errors import StudyError

_PEERS = "gramless.study.outside"
_PEERS_EXTRA = "It comes with the extra 'peers'."
_OPTIONAL = {
    "torch": ("PyTorch", "It comes with the extra 'nets'."),
    "sklearnex": ("scikit-learn-intelex", _PEERS_EXTRA),
    "pykeops": ("KeOps", _PEERS_EXTRA),
    "lightgbm": ("LightGBM", _PEERS_EXTRA),
    "catboost": ("CatBoost", _PEERS_EXTRA),
    "liquidSVM": ("liquidSVM", "It comes with the extra 'liquid', and needs a C++ compiler."),
}


def method_names() -> list[str]:
    """List the names of the library's solvers and of the peers."""
    return solver_names() + solver_names(_PEERS)


def is_users_own(name: str) -> bool:
    """Tell whether a name has the form "module:Class"."""
    return ":" in name


def method_module(name: str) -> str:
    """Return the name of the module that defines this solver."""
    return name.partition(":")[0] if is_users_own(name) else solver_module(name, _package(name))


def method_class(name: str) -> type[Solver]:
    """Import the class of this solver."""
    return _users_class(name) if is_users_own(name) else solver_class(name, _package(name))


def library_modules(names: Iterable[str | None]) -> set[str]:
    """Return the modules of those of these solvers that are the library's."""
    return {solver_module(name) for name in set(solver_names()) & set(names) if name}


def why_not_installed(module: str | None) -> str | None:
    """Say why code that needs this optional module cannot run, or return None if it can."""
    if module is None or find_spec(module):
        return None
    title, remedy = _OPTIONAL[module]
    return f"{title} is not installed. {remedy}"


def _users_class(name: str) -> type[Solver]:
    """Import a class from the working folder, or from any installed package."""
    module_name, _, class_name = name.partition(":")
    if str(Path.cwd()) not in sys.path:
        sys.path.insert(0, str(Path.cwd()))
    try:
        module = import_module(module_name)
    except Exception as error:  # the user's code may raise anything
        if isinstance(error, ModuleNotFoundError) and f"{module_name}.".startswith(f"{error.name}."):
            file = Path.cwd() / f"{module_name.replace('.', '/')}.py"
            raise StudyError(f"the solver {name!r} needs {file}, or an installed module of that name.") from error
        raise StudyError(f"the solver {name!r} cannot be imported: {type(error).__name__}: {error}.") from error
    kind = getattr(module, class_name, None)
    if not (isinstance(kind, type) and issubclass(kind, Solver)):
        raise StudyError(f"{module.__file__} has no class {class_name!r} that derives from gramless's Solver.")
    return kind


def _package(name: str) -> str:
    return _PEERS if name in solver_names(_PEERS) else LIBRARY
