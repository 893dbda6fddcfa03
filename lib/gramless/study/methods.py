"""The solvers that a study can name: the library's own, and the peers."""

from gramless.solvers.base import Solver
from gramless.solvers.catalogue import LIBRARY, solver_class, solver_module, solver_names

_PEERS = "gramless.study.peers"


def method_names() -> list[str]:
    return solver_names() + solver_names(_PEERS)


def method_module(name: str) -> str:
    return solver_module(name, _package(name))


def method_class(name: str) -> type[Solver]:
    return solver_class(name, _package(name))


def _package(name: str) -> str:
    return _PEERS if name in solver_names(_PEERS) else LIBRARY
