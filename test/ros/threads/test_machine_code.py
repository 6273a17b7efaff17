"""use_numba."""

from pathlib import Path

import pytest

from test.ros import checks


def test_the_node_goes_over_to_machine_code(start):
    pytest.importorskip("numba", reason="needs the 'tools' extra")
    from vector_observer.core.compiled import stream

    stream.build()  # So that the node finds it in the cache, within the probe's patience.
    node, probe = start(use_numba=True)
    probe.until(lambda: "runs as machine code" in node.log)
    checks.check_outputs(probe)
    probe.status()
    probe.hold(checks.ATTITUDE, 200, gyr=(0.004, 0, 0))
    probe.status(lambda status: float(status["bias_x"]) > 0.001)


def test_it_answers_during_a_compile_and_leaves_none_behind(start, monkeypatch, tmp_path):
    pytest.importorskip("numba", reason="needs the 'tools' extra")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    node, probe = start(use_numba=True)
    tasks = Path("/proc", str(node.process.pid), "task")
    (compiler,) = probe.until(
        lambda: "".join(path.read_text() for path in tasks.glob("*/children")).split()
    )
    checks.check_outputs(probe)
    assert node.stop() == 0
    assert not Path("/proc", compiler).exists()


def test_without_numba_it_says_so_and_goes_on(start):
    node, probe = start(use_numba=True, hide=["numba"])
    probe.until(lambda: "stays plain Python, as Numba does not load" in node.log)
    checks.check_outputs(probe)
