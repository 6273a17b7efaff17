"""What must hold of a fresh node with default settings, however it was started.

Each check takes a `harness.Probe`. They run against a plain process and under launch_testing.
"""

import numpy as np
import pytest

from test.ros.harness import PERIOD, TFMessage, degrees_between, stamp_of, wxyz, xyz
from vector_observer.core.algebra.rotation import from_euler

ATTITUDE = from_euler(0.3, -0.2, 1.0)
COUNT = 60


def check_outputs(probe):
    """One message on each topic for each IMU message, with its stamp and the right attitude."""
    orientations, biases = probe.listen_to_estimates()
    stamps = _hold_afresh(probe)
    for messages in (probe.data, orientations, biases):
        probe.await_stamp(messages, stamps[-1])
        assert [stamp_of(message) for message in messages] == stamps
    attitudes = [wxyz(message.orientation) for message in probe.data]
    assert degrees_between(attitudes[-1], ATTITUDE) < 0.1
    assert np.linalg.norm(attitudes, axis=1) == pytest.approx(1.0, abs=1e-12)
    assert [wxyz(message.quaternion) for message in orientations] == attitudes
    assert xyz(biases[-1].vector) == pytest.approx((0, 0, 0), abs=1e-3)
    assert probe.data[-1].header.frame_id == biases[-1].header.frame_id == "imu_link"
    assert orientations[-1].header.frame_id == probe.get("fixed_frame")
    for message in probe.data:
        assert np.linalg.eigvalsh(message.orientation_covariance.reshape(3, 3)).min() > 0


def check_tf(probe):
    """One transform for each IMU message, from odom to its frame, equal to imu/data."""
    transforms = probe.listen(TFMessage, "/tf")
    stamps = _hold_afresh(probe)
    probe.await_stamp(transforms, stamps[-1])
    assert [stamp_of(message) for message in transforms] == stamps
    for message, data in zip(transforms, probe.data, strict=True):
        (link,) = message.transforms
        assert (link.header.frame_id, link.child_frame_id) == ("odom", "imu_link")
        assert wxyz(link.transform.rotation) == wxyz(data.orientation)
        assert xyz(link.transform.translation) == (0, 0, 0)


def _hold_afresh(probe):
    probe.connect().reset()
    probe.clear()
    stamps = [probe.stamp + index * PERIOD for index in range(COUNT)]
    probe.hold(ATTITUDE, COUNT)
    return stamps
