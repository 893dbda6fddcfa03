"""Where things were in earlier releases. A pickle names its classes by their modules, so those names must still work.

Nothing in the project may use them. tests/promises/ holds the pickles and programs that do.
"""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A module's old name, and where its contents are now. If the old name is now a package's, that asks `moved_names`.
MOVED = {
    "gramless.estimators.categories": "gramless.columns.categories",
    "gramless.estimators.learned.logit": "gramless.estimators.learned.classifier",
    "gramless.learning.kernel.members": "gramless.learning.kernel.ensemble",
    "gramless.learning.kernel.regions": "gramless.solvers.models",
    "gramless.operators.kdtree": "gramless.operators.compiled.kdtree",
    "gramless.operators.layout": "gramless.operators.compiled.layout",
    "gramless.solvers.full.forecast": __name__,
    "gramless.solvers.stochastic": "gramless.solvers.stochastic.descent",
}
RENAMED = {"Committee": "Ensemble", "Halves": "BlendedSplit", "Member": "EnsembleMember"}  # classes of those modules


class Forecast:
    """What an earlier "auto" left on the `Nystrom` that it chose. Nothing reads it."""


def moved_names(old: str) -> Callable[[str], Any]:
    """Return a `__getattr__` for the module of this old name."""

    def find(name: str) -> Any:
        new_name = RENAMED.get(name, name)
        if name.startswith("__") or not hasattr(new := import_module(MOVED[old]), new_name):
            raise AttributeError(f"module {old!r} has no attribute {name!r}")
        return getattr(new, new_name)

    return find


class _OldModules:
    """An import hook that is asked last, so only for a module that no longer exists."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave the module to Python, whose empty one will do."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = moved_names(module.__name__)


def install() -> None:
    """Make the old names of modules importable."""
    sys.meta_path.append(_OldModules())
