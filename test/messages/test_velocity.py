"""The drivers' habits."""

from math import nan

import numpy as np
import pytest

from vector_observer.messages import px4
from vector_observer.messages.velocity import from_twist

UNSTATED = (nan, nan, nan)


@pytest.mark.parametrize(
    ("linear", "variances", "world", "expected"),
    [
        pytest.param((1, 2, 0), None, True, ((1, 2, nan), UNSTATED), id="MAVROS, NMEA"),
        pytest.param((1, 2, 3), None, True, ((1, 2, 3), UNSTATED), id="motion capture"),
        pytest.param((1, 2, 0), (4, 4, 9), True, ((1, 2, 0), (2, 2, 3)), id="u-blox"),
        pytest.param((1, 2, 0), (4, 4, 0), True, ((1, 2, nan), (2, 2, nan)), id="a level fix"),
        pytest.param((0, 0, 0), (1e6,) * 3, True, (UNSTATED, UNSTATED), id="u-blox with no fix"),
        pytest.param((1, 2, 3), (-1, -1, nan), True, ((1, 2, 3), UNSTATED), id="Septentrio"),
        pytest.param((1, 0, 0), (0, 0, 0), False, ((1, 0, 0), UNSTATED), id="diff_drive"),
        pytest.param((1, 0, 0), None, False, ((1, 0, 0), UNSTATED), id="a bare twist"),
        pytest.param(
            (1, 0, 0), (4, 1e3, np.inf), False, ((1, nan, nan), (2, nan, nan)), id="x only"
        ),
    ],
)
def test_twists(linear, variances, world, expected):
    np.testing.assert_equal(from_twist(linear, variances, world), expected)


def test_px4_gives_east_north_up_and_only_with_a_measured_3d_fix():
    assert px4.gnss_velocity(1, 2, 3, 0.5, 3, True) == ((2, 1, -3), (0.5, 0.5, 0.5))
    np.testing.assert_equal(px4.gnss_velocity(1, 2, 3, 0.0, 6, True), ((2, 1, -3), UNSTATED))
    for fix_type, valid in ((2, True), (8, True), (3, False)):
        np.testing.assert_equal(px4.gnss_velocity(1, 2, 3, 0.5, fix_type, valid)[0], UNSTATED)
