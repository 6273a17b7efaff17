import numpy as np

from test.logs.csv.files import ACC, GYR, NAMES, ROWS, STAMP, lines, read_text
from vector_observer.core.intake.samples import NO_STAMP


def test_any_subset_of_the_velocity_columns_is_read(tmp_path):
    speeds = np.arange(3.0 * ROWS).reshape(ROWS, 3)
    speeds[1::2, :2] = np.nan
    names = [*NAMES[:7], "vn", "ve", "body_vx (km/h)"]
    samples = read_text(tmp_path, lines(STAMP / 1e9, GYR, ACC, speeds, names=names)).samples
    world, body = samples.world_velocity, samples.body_velocity
    np.testing.assert_array_equal(world.value[:, :2], speeds[:, [1, 0]])
    np.testing.assert_array_equal(world.stamp, np.where(np.arange(ROWS) % 2, NO_STAMP, STAMP))
    np.testing.assert_allclose(body.value[:, 0], speeds[:, 2] / 3.6)
    assert np.isnan([world.value[:, 2], body.value[:, 1], body.stddev[:, 0]]).all()


def test_a_bare_vx_is_read_only_when_named(tmp_path):
    content = lines(STAMP / 1e9, GYR, ACC, np.ones(ROWS), names=[*NAMES[:7], "vx"])
    samples = read_text(tmp_path, content).samples
    assert samples.world_velocity is None
    assert samples.body_velocity is None
    samples = read_text(tmp_path, content, columns=(("body_vx", "vx"),)).samples
    assert (samples.body_velocity.value[:, 0] == 1).all()
