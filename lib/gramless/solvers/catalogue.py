"""Solvers by name. The solver "ls-rff" is the `Solver` of that name in the module `solvers.named.ls_rff`."""

import pkgutil
from importlib import import_module

from gramless.solvers.base import Solver

LIBRARY = "gramless.solvers.named"


def solver_names(package: str = LIBRARY) -> list[str]:
    """List the names of a package's solvers, without importing them."""
    return sorted(module.name.replace("_", "-") for module in pkgutil.iter_modules(import_module(package).__path__))


def solver_module(name: str, package: str = LIBRARY) -> str:
    """Return the name of a solver's module."""
    return f"{package}.{name.replace('-', '_')}"


def solver_class(name: str, package: str = LIBRARY) -> type[Solver]:
    """Import the solver of this name, and return its class."""
    if name not in solver_names(package):
        raise ValueError(f"There is no solver {name!r}. The solvers are: {', '.join(solver_names(package))}.")
    module = import_module(solver_module(name, package))
    for member in vars(module).values():
        if isinstance(member, type) and issubclass(member, Solver) and getattr(member, "name", None) == name:
            return member
    raise ValueError(f"{module.__name__} defines no Solver whose name is {name!r}.")


def solver_classes() -> dict[str, type[Solver]]:
    """Return all of the library's solver classes by name."""
    return {name: solver_class(name) for name in solver_names()}


def resolve_solver(solver: str | Solver, loss: str) -> Solver:
    """Turn an estimator's `solver` argument into a solver that can minimise `loss`."""
    if isinstance(solver, str):
        solver = solver_class(solver)()
    if not isinstance(solver, Solver):
        raise ValueError(f"solver must be a name or an object from gramless.solvers, not {solver!r}.")
    if loss not in solver.losses:
        suitable = ", ".join(name for name, other in solver_classes().items() if loss in other().losses)
        raise ValueError(f"The solver {solver.name!r} does not fit the {loss} loss. These do: {suitable}.")
    return solver
