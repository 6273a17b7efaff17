"""Scales above the header apply to raw counts, and to nothing else."""

import numpy as np
import pytest

from test.logs.csv.motion import G, M, assert_motion, table, write
from vector_observer.errors import InputError
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.read import read

COUNTS = np.rint(M.dps * 16).astype(int), np.rint(M.acc / G * 2000).astype(int)
SCALES = [
    "# gyro scale: 0.0625 deg/s\n# accel scale: 0.0005 g",
    "Gyroscope sensitivity,16,LSB/(°/s)\nAccelerometer sensitivity,2000,LSB/g",
    "gyro_scale (mdps/LSB) = 62.5\nacc_scale = 0.0005",
    "Gyro full scale: 2000 dps\nGyroResolution: 0.0625 dps\nAccelScaleFactor: 2000",
]


def log(folder, above, *readings):
    return write(folder, {"log.csv": table(f"{above}\nt,gx,gy,gz,ax,ay,az", M.t, *readings)})


@pytest.mark.parametrize("above", SCALES)
def test_counts_are_scaled_and_converted_numbers_are_not(tmp_path, above):
    assert_motion(read(log(tmp_path, above, *COUNTS)))
    assert_motion(read(log(tmp_path, above, M.gyr, M.acc)))


@pytest.mark.parametrize("scale", ["0.0625", "2000 dps"])
def test_a_gyro_scale_that_is_no_size_of_a_count_is_named(tmp_path, scale):
    path = log(tmp_path, f"gyro_scale,{scale}\naccel_scale,0.0005", *COUNTS)
    with pytest.raises(InputError, match=f"'gyro_scale,{scale}'.*--gyro-unit"):
        read(path)
    assert_motion(read(path, ReadOptions(gyro_unit="0.0625 deg/s")))


def test_the_parameters_are_not_applied_on_top_of_the_header(tmp_path):
    options = ReadOptions(gyro_scale=np.radians(0.0625), accel_scale=G / 2000)
    samples = read(log(tmp_path, SCALES[0], *COUNTS), options).samples
    np.testing.assert_array_equal((samples.gyr, samples.acc), COUNTS)


def test_counts_with_spaces_between_thousands_are_scaled(tmp_path):
    acc = [[f"{count:_}".replace("_", " ") for count in row] for row in COUNTS[1].tolist()]
    assert_motion(read(log(tmp_path, SCALES[0], COUNTS[0], acc)))
