"""A publisher that behaves as MAVROS does, and what must hold of a node that listens to it."""

import numpy as np
from geometry_msgs.msg import Vector3
from sensor_msgs.msg import MagneticField

from test.ros.harness import FIELD, GRAVITY, PERIOD, WINDOW, degrees_between, stamp_of, wxyz
from vector_observer.core.algebra.rotation import conjugate, from_euler, rotate

MAVROS_TOPICS = {"imu_topic": "mavros/imu/data_raw", "mag_topic": "mavros/imu/mag"}
ATTITUDE = from_euler(0.2, -0.1, 2.0)

_ABSENT = [-1.0] + [0.0] * 8
_COVARIANCES = ("orientation", "angular_velocity", "linear_acceleration")


def send_as_mavros(probe, stamps):
    """Best effort, in base_link, the field 1e10 too large and slower, every covariance −1."""
    x, y, z = (1e10 * value for value in rotate(conjugate(ATTITUDE), FIELD))
    field = MagneticField(magnetic_field=Vector3(x=x, y=y, z=z), magnetic_field_covariance=_ABSENT)
    field.header.frame_id = "base_link"
    absent = {f"{name}_covariance": _ABSENT for name in _COVARIANCES}
    for index, stamp in enumerate(stamps):
        if index % 5 == 0:
            field.header.stamp.sec, field.header.stamp.nanosec = divmod(stamp, 10**9)
            probe.mag.publish(field)
        probe.send_imu(stamp, acc=rotate(conjugate(ATTITUDE), GRAVITY), frame="base_link", **absent)
        if (index + 1) % WINDOW == 0:
            probe.await_stamp(probe.data, stamp)


def check_mavros(probe):
    """The attitude is right before and after time sync starts, and nothing of MAVROS's is taken."""
    probe.connect()
    since_boot = [30 * 10**9 + index * PERIOD for index in range(5 * WINDOW)]
    synchronised = [probe.stamp + index * PERIOD for index in range(5 * WINDOW)]
    send_as_mavros(probe, since_boot + synchronised)
    assert [stamp_of(message) for message in probe.data] == since_boot + synchronised
    attitudes = [wxyz(message.orientation) for message in probe.data[WINDOW:]]
    assert degrees_between(attitudes, ATTITUDE).max() < 0.1
    assert probe.data[-1].header.frame_id == "base_link"
    assert (np.diag(probe.data[-1].orientation_covariance.reshape(3, 3)) > 0).all()
    assert probe.get("preset") == "uav"
    published, _ = probe.topics()
    assert not [name for name in published if "mavros" in name or name.endswith(("/tf", "/pose"))]
