import subprocess
import sys

import pytest

from vector_observer.cli.main import COMMANDS, main

WITHOUT = (
    "import sys; sys.modules.update(dict.fromkeys(sys.argv[1].split()));"
    "from vector_observer.cli.main import main; sys.exit(main(sys.argv[2:]))"
)


def run_without(modules, *arguments):
    """The command in a Python where these modules cannot be imported."""
    command = [sys.executable, "-c", WITHOUT, modules, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)], ids=str)
def test_help_needs_nothing_heavy(command):
    done = run_without("numpy yaml rclpy", *command, "--help")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("usage: vector-observer")


def test_a_missing_extra_is_named_and_csv_needs_none(tmp_path):
    extras = "pyulog rosbags scipy h5py pymavlink numba rclpy matplotlib"
    (tmp_path / "a.ulg").write_bytes(b"ULog\x01\x12\x35\x01" + bytes(8))
    done = run_without(extras, "replay", tmp_path / "a.ulg")
    assert done.returncode == 1
    assert "needs the 'tools' extra" in done.stderr
    assert done.stderr.count("\n") == 1
    (tmp_path / "a.csv").write_text("t,gx,gy,gz,ax,ay,az\n0,0,0,0,0,0,9.8\n0.01,0,0,0,0,0,9.8\n")
    assert (
        run_without(extras, "replay", tmp_path / "a.csv", "-o", tmp_path / "b.csv").returncode == 0
    )


def test_an_error_is_one_line_without_control_characters(capsys):
    assert main(["replay", "no\x1b[2J\nfile"]) == 1
    assert capsys.readouterr() == ("", "vector-observer: error: no\\x1b[2J\\nfile: no such file\n")
