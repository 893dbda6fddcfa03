"""Solvers by name. The solver "ls-rff" is the `Solver` of that name in the module `solvers.named.ls_rff`."""

import pkgutil
from importlib import import_module
from pathlib import Path

from gramless.solvers.base import Solver


def solver_names() -> list[str]:
    modules = pkgutil.iter_modules([str(Path(__file__).with_name("named"))])
    return sorted(module.name.replace("_", "-") for module in modules)


def solver_module(name: str) -> str:
    return f"gramless.solvers.named.{name.replace('-', '_')}"


def solver_class(name: str) -> type[Solver]:
    if name not in solver_names():
        raise ValueError(f"There is no solver {name!r}. The solvers are: {', '.join(solver_names())}.")
    module = import_module(solver_module(name))
    for member in vars(module).values():
        if isinstance(member, type) and issubclass(member, Solver) and getattr(member, "name", None) == name:
            return member
    raise ValueError(f"{module.__name__} defines no Solver whose name is {name!r}.")


def solver_classes() -> dict[str, type[Solver]]:
    return {name: solver_class(name) for name in solver_names()}


def resolve_solver(solver: str | Solver, loss: str) -> Solver:
    """Turn an estimator's `solver` argument into a solver that can minimise `loss`."""
    if isinstance(solver, str):
        solver = solver_class(solver)()
    if not isinstance(solver, Solver):
        raise ValueError(f"solver must be a name or an object from gramless.solvers, not {solver!r}.")
    if loss not in solver.losses:
        suitable = ", ".join(name for name, other in solver_classes().items() if loss in other.losses)
        raise ValueError(f"The solver {solver.name!r} does not fit the {loss} loss. These do: {suitable}.")
    return solver
