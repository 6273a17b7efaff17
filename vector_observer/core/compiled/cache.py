"""Numba's cache of machine code, keyed by all the source that went into it."""

from __future__ import annotations

import contextlib
import gc
import hashlib
import importlib
import inspect
import pkgutil
from collections.abc import Callable, Iterator
from typing import Any

import numba
from numba.core import event

from vector_observer import core

_OPTIONS: Any = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True}


def source_digest() -> str:
    """Of all of `core`: constants are compiled in, wherever they are defined.

    Numba's cache watches a function's own file alone, but its key includes the values in the
    function's closure. So put this there.
    """
    modules = pkgutil.walk_packages(core.__path__, f"{core.__name__}.")
    sources = (inspect.getsource(importlib.import_module(module.name)) for module in modules)
    return hashlib.sha256("".join(sources).encode()).hexdigest()


def cached(function: Callable[..., Any]) -> Any:
    """Numba's dispatcher for `function`."""
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written to
        return numba.njit(**_OPTIONS)(function)


def from_cache(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    """The machine code if the cache has it, and else None."""
    try:
        with event.install_listener("numba:compile", _Refusal(dispatcher)):
            return dispatcher.compile(signature)
    except _NotCachedError:
        return None


def machine_code(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    """From the cache, or else compiled."""
    with _no_collections():
        return dispatcher.compile(signature)


class _NotCachedError(Exception):
    pass


class _Refusal(event.Listener):
    """Stops a compile as it begins, which Numba reports only when its cache has missed."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def on_start(self, compiling: Any) -> None:
        if compiling.data["dispatcher"] is self._dispatcher:
            raise _NotCachedError

    def on_end(self, compiling: Any) -> None:
        pass


@contextlib.contextmanager
def _no_collections() -> Iterator[None]:
    """A compile makes millions of objects, which the garbage collector would walk over and over."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()
