"""The files that `calibrate` and `tune` write, loaded together by the real node."""

import numpy as np

from test.ros.harness import degrees_between, wxyz
from vector_observer.cli.main import main
from vector_observer.files import parameter_file
from vector_observer.logs.write import write_recording
from vector_observer.simulation import motions
from vector_observer.simulation.sensors import Sensors, simulate


def test_node_loads_calibration_and_tuning(start, tmp_path):
    sensors = Sensors(
        hard_iron=(60e-6, -25e-6, 0), soft_iron=np.diag([1.1, 0.9, 1]), mag_noise=3e-8
    )
    log, calibration, tuned = (str(tmp_path / name) for name in ("log.csv", "c.yaml", "t.yaml"))
    write_recording(
        simulate(motions.tumbling(rest=5.0), 30, 50.0, sensors).recording, tmp_path / log
    )
    assert main(["calibrate", log, "-o", calibration]) == 0
    assert main(["tune", log, "--preset", "paper", "--runs", "8", "-o", tuned]) == 0

    _, probe = start(arguments=["--params-file", tuned, "--params-file", calibration])
    for name, value in (parameter_file.load(tuned) | parameter_file.load(calibration)).items():
        assert np.array_equal(probe.get(name), value), name
    still = simulate(motions.still(0.2, -0.1, 2.0), 1, 100.0, sensors).recording
    last = probe.play(still.samples, "imu_link", "imu_link")[-1]
    assert degrees_between(wxyz(last.orientation), still.reference.quaternion[-1]) < 1.0
