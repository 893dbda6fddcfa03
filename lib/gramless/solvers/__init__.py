"""Solvers. Each is a small object that holds its own settings, and has a name: `Nystrom` is "nystrom"."""

from typing import Any


def __getattr__(name: str) -> Any:
    """Find a solver class when it is asked for, so that adding a solver means adding one file."""
    if name[:1].isupper():
        from gramless.solvers.catalogue import solver_classes

        for solver in solver_classes().values():
            if solver.__name__ == name:
                return solver
    raise AttributeError(f"module 'gramless.solvers' has no attribute {name!r}")
