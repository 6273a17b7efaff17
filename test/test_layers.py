"""Imports point one way, and the public surface stays small."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import vector_observer

PACKAGE = Path(vector_observer.__file__).parent
_BASE = {"core", "files", "messages", "logs"}
_OFFLINE = _BASE | {"replay", "evaluation", "simulation", "calibration", "tuning"}
MAY_IMPORT = {
    "core": set(),
    "files": {"core"},
    "messages": {"core"},
    "logs": _BASE,
    "replay": _BASE,
    "calibration": _BASE,
    "evaluation": _BASE | {"replay"},
    "simulation": _BASE | {"evaluation"},
    "tuning": _BASE | {"evaluation"},
    "ros": _BASE,
    "cli": _OFFLINE | {"ros"},
}
ROS = {"rclpy", "tf2_ros", "builtin_interfaces", "rcl_interfaces", "std_srvs"}


def imports(path):
    """Every module that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def modules(layer):
    return [(p, name.split(".")) for p in (PACKAGE / layer).rglob("*.py") for name in imports(p)]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_down(layer):
    for path, name in modules(layer):
        if name[0] == "vector_observer":
            assert name[1] in MAY_IMPORT[layer] | {layer, "errors"}, (
                f"{path} imports {'.'.join(name)}"
            )
        if layer != "ros":
            assert name[0] not in ROS, path
            assert not name[0].endswith("_msgs"), path


def test_core_needs_numpy_alone():
    for path, name in modules("core"):
        compiler = ["numba", "llvmlite"] if path.parent.name == "compiled" else []
        allowed = {"numpy", "vector_observer", *compiler}
        assert name[0] in allowed | sys.stdlib_module_names - {"logging", "pathlib", "os"}, path


def test_a_small_run_loads_no_compiler():
    script = (
        "import sys; from vector_observer import *;"
        "estimate([0], [[0, 0, 0]], [[0, 0, 9.8]]); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=PACKAGE.parent).returncode == 0


def test_the_public_surface():
    assert vector_observer.__all__ == ["Estimator", "Observer", "Parameters", "estimate"]
    assert all(callable(getattr(vector_observer, name)) for name in vector_observer.__all__)
