"""The solvers that a study can name: the library's own, and the peers."""

from importlib.util import find_spec

from gramless.solvers.base import Solver
from gramless.solvers.catalogue import LIBRARY, solver_class, solver_module, solver_names

_PEERS = "gramless.study.outside"
_EXTRAS = {
    "torch": ("PyTorch", "nets"),
    "sklearnex": ("scikit-learn-intelex", "peers"),
    "pykeops": ("KeOps", "peers"),
    "lightgbm": ("LightGBM", "peers"),
    "catboost": ("CatBoost", "peers"),
}


def method_names() -> list[str]:
    return solver_names() + solver_names(_PEERS)


def method_module(name: str) -> str:
    return solver_module(name, _package(name))


def method_class(name: str) -> type[Solver]:
    return solver_class(name, _package(name))


def why_not_installed(module: str | None) -> str | None:
    """Why code that needs this optional module cannot run, or None if it can."""
    if module is None or find_spec(module):
        return None
    title, extra = _EXTRAS[module]
    return f"{title} is not installed. It comes with the extra {extra!r}."


def _package(name: str) -> str:
    return _PEERS if name in solver_names(_PEERS) else LIBRARY
