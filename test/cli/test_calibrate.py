import pytest

from vector_observer.cli.main import main
from vector_observer.files import parameter_file
from vector_observer.logs.write import write_recording
from vector_observer.simulation import motions
from vector_observer.simulation.sensors import Sensors, simulate


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sensors = Sensors(hard_iron=(60e-6, 0, 0))
    for name, motion in (("turn", motions.turning(start=5.0)), ("still", motions.still())):
        write_recording(simulate(motion, 18, 50.0, sensors).recording, tmp_path / f"{name}.csv")


def test_writes_parameters_and_a_plot(tmp_path, capsys):
    assert main(["calibrate", "turn.csv"]) == 0
    out = capsys.readouterr().out
    assert all(word in out for word in ("planar", "of the sphere", "residual", "gyro bias"))
    values = parameter_file.load("turn_calibration.yaml")
    assert values["mag_bias_x"] == pytest.approx(60e-6, abs=0.2e-6)
    assert (tmp_path / "turn_calibration.yaml.png").read_bytes().startswith(b"\x89PNG")
    assert main(["replay", "turn.csv", "--params", "turn_calibration.yaml", "-o", "out.csv"]) == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["still.csv"], "too little motion"),
        (["turn.csv", "-o", "turn.csv"], "overwrite an input"),
        (["turn.csv", "-o", "plot.png"], "not the plot"),
    ],
)
def test_refusal_writes_nothing(tmp_path, capsys, arguments, cause):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(["calibrate", *arguments]) == 1
    assert cause in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
