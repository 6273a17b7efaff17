"""Plain Python or machine code: whichever is done sooner, on this machine and with this filter."""

from __future__ import annotations

import copy
import functools
import importlib.util
import time
import warnings
from dataclasses import dataclass

from vector_observer.core.algebra.rotation import multiply
from vector_observer.core.dialect import reached_from
from vector_observer.core.loop import Columns, Rows, empty_columns, run_rows
from vector_observer.core.parameters.coefficients import Coefficients
from vector_observer.core.state import State

_TRIAL = 1000  # samples that are timed to foresee the rest
_TOO_FEW = 5 * _TRIAL  # samples that are not worth a trial

# Costs are in quaternion products of plain Python, so that they hold on a slow machine too.
# benchmarks/first_run.py prints them beside the measured ones.
_LOADING = 2.5e6  # of Numba, and of the machine code from its cache
_COMPILING = 700.0  # for each byte of the bytecode that the loop reaches


@dataclass
class _Process:
    expected: int = 0  # samples that have been announced, and not run yet
    unannounced: int = 0  # samples that were run without
    loaded: bool = False


_process = _Process()


def expect_samples(count: int) -> None:
    """Announce about how many samples the next runs have in all, be they chunks or recordings."""
    _process.expected = count


def run_soonest(s: State, c: Coefficients, rows: Rows, out: Columns, compiled: bool | None) -> None:
    """`loop.run_rows`. `compiled` forces Numba on or off."""
    count = len(rows.stamp)
    if compiled is None:
        # Work that comes unannounced is taken to go on for as long as it has lasted.
        _process.unannounced += max(count - _process.expected, 0)
        ahead = max(_process.expected, _process.unannounced)
        compiled = _process.loaded or (ahead > _TOO_FEW and count > 0 and _pays(s, c, rows, ahead))
    _process.expected = max(_process.expected - count, 0)
    if not compiled:
        _run_plain(s, c, rows, out)
        return
    from vector_observer.core.compiled import kernel

    if not (_process.loaded or kernel.load(rows)):
        warnings.warn(
            f"compiling the estimator, which takes about {compiling_seconds():.0f} s; "
            "later runs load it from a cache",
            stacklevel=1,
        )
    kernel.run_compiled(s, c, rows, out)
    _process.loaded = True


def _run_plain(s: State, c: Coefficients, rows: Rows, out: Columns) -> None:
    """Through memoryviews, which give Python's own numbers, and sooner than arrays give theirs."""
    run_rows(s, c, Rows._make(map(memoryview, rows)), Columns._make(map(memoryview, out)))


def _pays(s: State, c: Coefficients, rows: Rows, ahead: int) -> bool:
    if importlib.util.find_spec("numba") is None:
        return False
    trial = Rows._make(array[:_TRIAL] for array in rows)
    state, out = copy.deepcopy(s), empty_columns(len(trial.stamp))
    start = time.thread_time()
    _run_plain(state, c, trial, out)
    plain = (time.thread_time() - start) * ahead / len(trial.stamp)
    if plain < loading_seconds():
        return False
    try:
        from vector_observer.core.compiled import kernel
    except ImportError as error:  # as when Numba does not fit the NumPy that is installed
        warnings.warn(f"running as plain Python, as Numba does not load: {error}", stacklevel=1)
        return False
    return plain > compiling_seconds() or kernel.load(rows)


def loading_seconds() -> float:
    return _LOADING * _product_seconds()


def compiling_seconds() -> float:
    size = sum(len(body.__code__.co_code) for body in reached_from(run_rows).values())
    return _COMPILING * size * _product_seconds()


@functools.cache
def _product_seconds(count: int = 50_000) -> float:
    q, start = (0.5, 0.5, 0.5, 0.5), time.thread_time()
    for _ in range(count):
        multiply(q, q)
    return (time.thread_time() - start) / count
