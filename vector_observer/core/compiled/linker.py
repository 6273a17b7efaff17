"""Gives Numba a plain function and all that it calls, as one module that is optimised once.

With `register_jitable`, Numba optimises each function and makes machine code of it, and again in
each caller, and in theirs. That more than doubles the time of a compile.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from llvmlite import binding
from numba import types
from numba.core import compiler
from numba.core.cpu_options import FastMathOptions
from numba.core.errors import TypingError
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin

from vector_observer.core.compiled import rows  # noqa: F401 (it registers itself with Numba)
from vector_observer.core.compiled.odds import with_odds
from vector_observer.core.dialect import INLINED, LOOPS, SELDOM, length, reached_from

_REORDERED = {"reassoc", "contract", "nsz"}
_SHORT = 120  # instructions; a longer function is inlined only where LLVM sees a gain


class _Unfinished:
    """Stands in for a library of Numba's, and only keeps what is put into it."""

    def __init__(self, name: str) -> None:
        self._library = cpu_target.target_context.codegen().create_library(name)
        self.modules: list[str] = []
        self.libraries: list[Any] = []  # Numba's own, as for `max`

    def add_ir_module(self, module: Any) -> None:
        self.modules.append(str(module))

    def add_linking_library(self, library: Any) -> None:
        self.libraries.append(library)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._library, name)


_translated: dict[tuple[Any, tuple[Any, ...]], Any] = {}


def _translate(function: Any, arguments: tuple[Any, ...]) -> Any:
    """To LLVM's language, once for each set of argument types."""
    key = function, tuple(types.unliteral(argument) for argument in arguments)
    if key not in _translated:
        body, reorder = LOOPS.get(function, (function, False))
        flags: Any = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt = False  # nothing is allocated, so no references are counted
        flags.error_model = "numpy"  # the source guards each division, for plain Python's sake
        flags.fastmath = FastMathOptions(_REORDERED if reorder else _fusing(body))
        short = length(body) < _SHORT and function not in SELDOM
        flags.forceinline = short or function in INLINED
        contexts = cpu_target.typing_context, cpu_target.target_context
        library, body = _Unfinished(body.__name__), with_odds(body)
        _translated[key] = compiler.compile_extra(*contexts, body, key[1], None, flags, {}, library)
    return _translated[key]


def _fusing(body: Any) -> set[str]:
    """Fused multiply-adds and reciprocals are quicker, but input checks must round as Python's."""
    checks_input = ".intake." in body.__module__ and not body.__module__.endswith(".window")
    return set() if checks_input else {"contract", "arcp"}


@functools.cache
def _register(function: Any) -> None:
    @infer_global(function)
    class Call(AbstractTemplate):
        def generic(self, arguments: Any, named: Any) -> Any:
            if named or len(arguments) != function.__code__.co_argcount:
                raise TypingError(f"give {function.__name__} all its arguments, by position")
            return _translate(function, arguments).signature

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        callee = _translate(function, signature.args).fndesc
        return context.call_internal(builder, callee, signature, values)


def linked(entry: Callable[..., Any]) -> Any:
    """What a function under `numba.njit` calls, with one tuple of arguments, to run `entry`."""
    functions = reached_from(entry)
    for function in functions:
        _register(function)

    @intrinsic
    def run(_: Any, arguments: Any) -> Any:
        result = _translate(entry, tuple(arguments))

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            parts = [part.library for key, part in _translated.items() if key[0] in functions]
            cold = {p.fndesc.mangled_name for key, p in _translated.items() if key[0] in SELDOM}
            _link(context.active_code_library, parts, result.fndesc.mangled_name, cold)
            items = [builder.extract_value(values[0], i) for i in range(len(arguments))]
            return context.call_internal(builder, result.fndesc, result.signature, items)

        return result.signature.return_type(types.unliteral(arguments)), lower

    return run


def _link(library: Any, parts: list[_Unfinished], entry: str, cold: set[str]) -> None:
    whole, *others = (binding.parse_assembly(text) for part in parts for text in part.modules)
    for module in others:
        whole.link_in(module)
    for function in whole.functions:
        if function.name != entry and not function.is_declaration:
            function.linkage = "internal"  # so that it is dropped once it is inlined
        if function.name in cold:
            function.add_function_attribute("cold")
            function.add_function_attribute("noinline")
    library.add_llvm_module(whole)
    for part in parts:
        for needed in part.libraries:
            library.add_linking_library(needed)
