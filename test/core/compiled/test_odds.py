"""A comment on an `if` reaches LLVM, and changes no result."""

import pytest

numba = pytest.importorskip("numba")


def marked(x, y):
    if x and y > 0.0:  # seldom
        return 1
    if not y < 0.0:  # usually; also NaN
        return 2
    return 3


def test_a_marked_function_gives_what_it_gave():
    from vector_observer.core.compiled.odds import with_odds

    body = with_odds(marked)
    assert "_expect" in body.__code__.co_names
    compiled = numba.njit(body)
    for arguments in ((4, 1.0), (0, 1.0), (4, -1.0), (4, float("nan"))):
        assert compiled(*arguments) == marked(*arguments)
