"""Numba is used where it pays, and only there."""

import os
import subprocess
import sys

import numpy as np
import pytest

from test.core.scenes import NOISY, scene, swaying
from vector_observer.core.batch import BatchEstimator, run
from vector_observer.core.compiled import choice


@pytest.fixture
def costs(monkeypatch):
    """Sets what loading and compiling cost, in a process that has done neither."""
    pytest.importorskip("numba")
    from vector_observer.core.compiled import kernel

    def set_costs(loading, compiling, cached):
        monkeypatch.setattr(choice, "_process", choice._Process())
        monkeypatch.setattr(choice, "loading_seconds", lambda: loading)
        monkeypatch.setattr(choice, "compiling_seconds", lambda *loop: compiling)
        monkeypatch.setattr(kernel, "load", lambda rows: cached)
        monkeypatch.setattr(kernel, "load_smoother", lambda tape, out: cached)

    return set_costs


@pytest.fixture(scope="module")
def samples():
    return scene(swaying(), 8, 1000, NOISY).samples


@pytest.mark.filterwarnings("ignore:compiling")
@pytest.mark.parametrize(
    ("loading", "compiling", "cached", "compiled"),
    [(1e9, 1e9, True, False), (0, 1e9, False, False), (0, 1e9, True, True), (0, 0, False, True)],
)
def test_the_cheaper_way_is_taken(costs, samples, loading, compiling, cached, compiled):
    costs(loading, compiling, cached)
    result = run(samples)
    assert choice._process.loaded == compiled
    assert np.allclose(result.quaternion, run(samples, compiled=False).quaternion, atol=1e-9)
    assert result.health.imu_samples == len(samples)  # the trial has left no trace


@pytest.mark.filterwarnings("ignore:compiling")
@pytest.mark.parametrize(
    ("compiling", "cached", "compiled"), [(1e9, False, False), (1e9, True, True), (0, False, True)]
)
def test_the_smoother_is_compiled_only_where_that_pays(costs, samples, compiling, cached, compiled):
    costs(0, compiling, cached)
    run(samples[:100], compiled=True)  # the filter's being loaded does not settle it
    result, plain = (run(samples[:1000], compiled=way, smooth=True) for way in (None, False))
    assert choice._process.smoother_loaded == compiled
    assert np.allclose(result.quaternion, plain.quaternion, atol=1e-9)


def test_an_announced_length_decides_at_the_first_chunk(costs, samples):
    costs(0, 1e3, False)
    choice.expect_samples(10**12)
    with pytest.warns(UserWarning, match="compiling the estimator"):
        BatchEstimator().run(samples[:100])
    assert choice._process.loaded


def test_runs_that_go_on_unannounced_come_to_use_the_cache(costs, samples):
    costs(0, 1e9, True)
    run(samples[:4000])
    assert not choice._process.loaded
    run(samples[:4000])
    assert choice._process.loaded


def python(script, **environment):
    command = [sys.executable, "-W", "error", "-c", script]
    return subprocess.check_output(command, env=os.environ | environment, text=True).strip()


def test_looking_into_an_empty_cache_compiles_nothing(tmp_path):
    pytest.importorskip("numba")
    script = (
        "from test.core.scenes import scene; from vector_observer.core import batch;"
        "from vector_observer.core.compiled import kernel;"
        "print(kernel.load(batch._rows(scene().samples)), kernel.dispatcher().signatures)"
    )
    assert python(script, NUMBA_CACHE_DIR=str(tmp_path)) == "False []"


def test_it_does_without_a_cache_where_none_can_be_written():
    pytest.importorskip("numba", minversion="0.62")
    script = "from vector_observer.core.compiled.kernel import *; print(dispatcher().stats[0])"
    assert python(script, NUMBA_CACHE_LOCATOR_CLASSES="IPythonCacheLocator") == "None"
