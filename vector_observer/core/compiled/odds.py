"""Tells LLVM which way a branch goes, from the comment on its `if`: `# seldom` or `# usually`.

It then lays the usual sample's path out in one piece. A call that said so would cost the node time.
"""

from __future__ import annotations

import ast
import inspect
import re
from types import CodeType, FunctionType
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_MARK = re.compile(r":  # (seldom|usually)\b")


@intrinsic
def _expect(_: Any, condition: Any, expected: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(cgutils.bool_t, [cgutils.bool_t] * 2)
        expect = cgutils.get_or_insert_function(builder.module, kind, "llvm.expect.i1")
        usual = cgutils.bool_t(expected.literal_value)
        return builder.call(expect, [values[0], usual])

    known = isinstance(expected, types.Literal)
    return (types.boolean(types.boolean, expected), lower) if known else None


def with_odds(function: Any) -> Any:
    """The function to compile in place of this one."""
    lines, first = inspect.getsourcelines(function)
    marks = {i: mark[1] for i, line in enumerate(lines, 1) if (mark := _MARK.search(line))}
    if not marks:
        return function
    tree = ast.parse("".join(lines))
    for node in ast.walk(tree):
        if isinstance(node, ast.If) and node.lineno in marks:
            hint = f"_expect(bool({ast.unparse(node.test)}), {marks[node.lineno] == 'usually':d})"
            node.test = ast.increment_lineno(ast.parse(hint, mode="eval").body, node.lineno - 1)
    module = compile(ast.increment_lineno(tree, first - 1), function.__code__.co_filename, "exec")
    codes = (item for item in module.co_consts if isinstance(item, CodeType))
    code = next(code for code in codes if code.co_name == function.__name__)
    return FunctionType(code, function.__globals__ | {"_expect": _expect})
