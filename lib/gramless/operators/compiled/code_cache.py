"""Compiled code on disk, safe for many processes at once and for a file system that cannot be written.

numba's own cache numbers a function's versions through an index file. Two processes that compile different
versions at once can take the same number, and a later one then loads the wrong code. Here each version has
a file named by a digest of all that it depends on, and that file appears whole or not at all.
"""

import hashlib
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize
from numba.core.dispatcher import Dispatcher

_INLINED = ("simd.py", "layout.py", "microkernel.py", "kdtree.py")  # other files' compiled code inlines these


def cached(dispatcher: Any) -> Any:
    """Give a compiled function a cache, in the first of numba's folders that can be written."""
    with suppress(RuntimeError, AttributeError):  # there is no such folder, or numba has changed inside
        store = caching.FunctionCache(dispatcher.py_func)
        store._cache_file = _Versions(Path(store.cache_path), dispatcher.py_func)  # type: ignore[assignment,unused-ignore]
        dispatcher._cache = store
    return dispatcher


class _Versions:
    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self.folder, self.function = folder, function

    def load(self, key: Any) -> Any:
        try:
            return pickle.loads(self._path(key).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None

    def save(self, key: Any, data: Any) -> None:
        with suppress(OSError), tempfile.TemporaryDirectory(dir=self.folder) as folder:  # a full disk costs only time
            partial = Path(folder, "code")
            partial.write_bytes(serialize.dumps(data))
            partial.replace(self._path(key))

    def _path(self, key: Any) -> Path:
        """Return the file of one compiled version. The key holds the types of the arguments, and the CPU."""
        own = Path(self.function.__code__.co_filename)
        files = [own, *(Path(__file__).with_name(name) for name in _INLINED), *_compiled_imports(self.function)]
        sources = [_digest(file) for file in files]
        name = hashlib.sha256(repr((key, sources, numba.__version__, sys.version)).encode()).hexdigest()[:24]
        return self.folder / f"{self.function.__name__}-{name}.nbc"


def _compiled_imports(function: Callable[..., Any]) -> list[str]:
    """List the files of the compiled functions that this one's module imports, since it may inline them."""
    known = (value for value in function.__globals__.values() if isinstance(value, Dispatcher))
    return sorted({dispatcher.py_func.__code__.co_filename for dispatcher in known})


@cache
def _digest(source: str | Path) -> str:
    return hashlib.sha256(Path(source).read_bytes()).hexdigest()
