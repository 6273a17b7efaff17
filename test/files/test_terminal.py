import io
import sys

import pytest

from vector_observer.cli.main import main


@pytest.mark.parametrize(
    ("encoding", "angle"), [("ascii", "+0.0 deg; gyro"), ("cp1252", "+0.0°; gyro")]
)
def test_symbols_that_the_terminal_lacks_are_spelled_out(tmp_path, monkeypatch, encoding, angle):
    path = tmp_path / "log.csv"
    rows = [f"{n / 100},0,0,0,0,0,9.81" for n in range(20)]
    path.write_text("\n".join(["t,角 gx,角 gy,角 gz,ax,ay,az", *rows]), encoding="utf-8")
    terminal = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", terminal)
    assert main(["replay", str(path)]) == 0
    shown = terminal.buffer.getvalue().decode(encoding)
    assert angle in shown
    assert "\\u89d2 gx" in shown
