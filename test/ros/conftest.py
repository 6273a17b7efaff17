from contextlib import ExitStack, contextmanager

import pytest

from test.ros.network import private_network


@contextmanager
def _nodes():
    from test.ros.harness import NodeProcess, Probe

    def stop(node):
        if node.process.returncode is None:
            assert node.stop() == 0, node.log
        print(node.log)
        assert "Traceback" not in node.log

    def start(variant="OBSERVER", *, name="/vector_observer", probe=None, connect=True, **options):
        stack.enter_context(private_network())
        node = NodeProcess(variant, **options)
        stack.callback(stop, node)
        if not connect:
            return node
        probe = stack.enter_context(Probe(name, **probe or {}))
        probe.process = node.process
        return node, probe.connect()

    with ExitStack() as stack:
        yield start


@pytest.fixture(scope="session", autouse=True)
def _fast_dds_profiles():
    """A process reads them only for its first participant, which must not be the demo's."""
    from test.ros.harness import Probe

    with private_network(), Probe():
        pass


@pytest.fixture
def start():
    """Start a node and a probe on a domain of their own. The node must exit with 0 at the end."""
    with _nodes() as start:
        yield start


@pytest.fixture(scope="module")
def start_shared():
    """The same, for a node that a module's tests share."""
    with _nodes() as start:
        yield start


@pytest.fixture(scope="module")
def _default_probe(start_shared):
    return start_shared()[1]


@pytest.fixture
def probe(_default_probe):
    """Of a node with default settings that the module shares, just reset."""
    _default_probe.reset()
    _default_probe.clear()
    return _default_probe
