"""Compiles the step with Numba. Importing this module imports Numba: the node never does."""

import functools
import hashlib
import importlib
import inspect
import pkgutil
import warnings
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba
from numba.core import event
from numba.extending import register_jitable

from vector_observer import core
from vector_observer.core.loop import run_rows

# Division by zero is guarded in the source, which also runs as plain Python; checks cost time.
_OPTIONS = {"error_model": "numpy", "forceinline": True}


class _Notice(event.Listener):
    """Says once that a compile has begun, which Numba reports only when its cache has missed."""

    def on_start(self, compiling: Any) -> None:
        if compiling.data["dispatcher"].py_func.__module__ == __name__:
            warnings.warn(
                "compiling the estimator, which takes about 30 s; later runs load it from a cache",
                stacklevel=1,
            )

    def on_end(self, compiling: Any) -> None:
        pass


def _called_by(function: FunctionType, found: dict[FunctionType, None]) -> dict[FunctionType, None]:
    """`function` and every function of this package that it reaches."""
    found[function] = None
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        if isinstance(value, FunctionType) and value not in found:
            _called_by(value, found)
    return found


def _source_digest() -> str:
    """Of all of `core`: constants are compiled in, wherever they are defined."""
    modules = pkgutil.walk_packages(core.__path__, f"{core.__name__}.")
    sources = (inspect.getsource(importlib.import_module(module.name)) for module in modules)
    return hashlib.sha256("".join(sources).encode()).hexdigest()


@functools.cache
def compiled_rows() -> Callable[..., Any]:
    """`loop.run_rows` as machine code, from Numba's cache where there is one."""
    for function in _called_by(run_rows, {}):  # type: ignore[arg-type]
        register_jitable(**_OPTIONS)(function)
    version = _source_digest()

    def rows(t: Any, belief: Any, output: Any, c: Any, rows: Any, out: Any, row: int) -> Any:
        # Numba's cache watches this file alone, but its key includes the closure's values.
        _ = version
        return run_rows(t, belief, output, c, rows, out, row)

    event.register("numba:compile", _Notice())
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy")(rows)
    except RuntimeError:  # no folder can be written to
        return numba.njit(nogil=True, error_model="numpy")(rows)
