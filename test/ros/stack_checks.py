"""Publishers that follow each stack's source, and what must hold of a node that listens to them.

All fly the same sprint: a body that keeps its attitude, rests, and then speeds up for long enough
to lean an unaided filter.
"""

import math
from dataclasses import replace

import numpy as np
from geometry_msgs.msg import Quaternion, TwistStamped, Vector3
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import MagneticField

from test.ros.harness import (
    FIELD,
    GRAVITY,
    PERIOD,
    START,
    WINDOW,
    degrees_between,
    stamp_of,
    with_header,
    wxyz,
    xyz,
)
from vector_observer.core import batch
from vector_observer.core.algebra.quaternions import rotate
from vector_observer.core.algebra.rotation import conjugate, from_euler
from vector_observer.core.intake.samples import Samples
from vector_observer.core.parameters.values import Parameters

MAVROS_TOPICS = {"imu_topic": "mavros/imu/data_raw", "mag_topic": "mavros/imu/mag"}
ARDUPILOT_TOPICS = {"imu_topic": "/ap/imu/experimental/data", "mag_topic": None}
ATTITUDE = from_euler(0.2, -0.1, 2.0)
FRD = np.array([1.0, -1.0, -1.0])

_ABSENT = [-1.0] + [0.0] * 8
_UNMARKED = {f"{name}_covariance": _ABSENT for name in ("angular_velocity", "linear_acceleration")}
_TIME_SYNC = 100  # the row at which the stamps step from the time since boot to UTC


def _sprint(rows=800):
    t = np.arange(rows) * PERIOD / 1e9
    noise = np.random.default_rng(0).normal(size=(4, rows, 3))
    push = np.outer(np.clip(t - 2.5, 0.0, 1.0), [1.5, -2.0, 0.0])  # m/s², east, north, up
    to_body = conjugate(ATTITUDE)
    field = rotate(to_body, FIELD + 1e-7 * noise[2])
    velocity = np.cumsum(push, axis=0) * PERIOD / 1e9 + 0.02 * noise[3]
    field[np.arange(rows) % 5 > 0] = velocity[np.arange(rows) % 10 > 0] = np.nan
    stamp = np.arange(rows) * PERIOD + np.where(np.arange(rows) < _TIME_SYNC, 30 * 10**9, START)
    acc = rotate(to_body, push + GRAVITY) + 0.02 * noise[1]
    return Samples.synchronous(stamp, 1e-3 * noise[0], acc, field, velocity)


SPRINT = _sprint()


def _rows(probe, samples):
    """Each row's stamp, gyro, accelerometer, field and velocity, as fast as they are answered."""
    probe.connect().clear()
    columns = (samples.gyr, samples.acc, samples.mag, samples.world_velocity.value)
    for row, stamp in enumerate(samples.stamp.tolist()):
        yield stamp, *(None if np.isnan(c[row, 0]) else c[row] for c in columns)
        if row % WINDOW == 0:
            probe.await_count(probe.data, row - WINDOW)
    probe.await_count(probe.data, len(samples))


def _vector(values):
    x, y, z = values.tolist()
    return Vector3(x=x, y=y, z=z)


def _twist(stamp, frame, velocity):
    message = with_header(TwistStamped(), stamp, frame)
    message.twist.linear = _vector(velocity)
    return message


def send_as_mavros(probe, samples=SPRINT, gnss=None, gnss_clock=0):
    """Best effort, in base_link, the field 1e10 too large, every covariance −1.

    The GNSS velocity has no vertical part, and its stamps are off by `gnss_clock` ns.
    """
    for stamp, gyr, acc, field, velocity in _rows(probe, samples):
        if field is not None:
            message = MagneticField(
                magnetic_field=_vector(1e10 * field), magnetic_field_covariance=_ABSENT
            )
            probe.mag.publish(with_header(message, stamp, "base_link"))
        if gnss and velocity is not None:
            own_stamp = (stamp + gnss_clock + 2**31 * 10**9) % (2**32 * 10**9) - 2**31 * 10**9
            gnss.publish(_twist(own_stamp, "map", velocity * [1, 1, 0]))
        probe.send_imu(stamp, gyr, acc, "base_link", orientation_covariance=_ABSENT, **_UNMARKED)


def send_as_ardupilot(probe, twist=None):
    """Forward, right, down in base_link_ned, every covariance −1, with a scrambled orientation.

    The twist is east, north, up, though it says base_link.
    """
    scrambled = Quaternion(x=0.9, y=0.1, z=-0.1, w=math.sqrt(0.17))
    marks = {"orientation": scrambled, "orientation_covariance": _ABSENT, **_UNMARKED}
    for stamp, gyr, acc, _, velocity in _rows(probe, SPRINT):
        if twist and velocity is not None:
            twist.publish(_twist(stamp, "base_link", velocity))
        probe.send_imu(stamp, gyr * FRD, acc * FRD, "base_link_ned", **marks)


def advertise_as_px4(probe, prefix, exported=("sensor_combined", "vehicle_gps_position")):
    """Publishers by topic: best effort and transient local. The default firmware has these two."""
    from px4_msgs.msg import SensorCombined, SensorGps, VehicleMagnetometer

    kinds = {
        "sensor_combined": SensorCombined,
        "vehicle_magnetometer": VehicleMagnetometer,
        "vehicle_gps_position": SensorGps,
    }
    profile = QoSProfile(
        depth=1000,
        reliability=ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL,
    )
    publishers = {
        name: probe.node.create_publisher(kinds[name], f"{prefix}/{name}", profile)
        for name in exported
    }
    probe.until(
        lambda: all(p.get_subscription_count() for p in publishers.values()), "PX4's topics"
    )
    probe.imu = publishers["sensor_combined"]
    return publishers


def send_as_px4(probe, publishers):
    """Forward, right, down and north, east, down; in microseconds and gauss."""

    def send(topic, stamp, **fields):
        if publisher := publishers.get(topic):
            publisher.publish(publisher.msg_type(timestamp=stamp // 1000, **fields))

    for stamp, gyr, acc, field, velocity in _rows(probe, SPRINT):
        if field is not None:
            gauss = (1e4 * field * FRD).tolist()
            send(
                "vehicle_magnetometer", stamp, timestamp_sample=stamp // 1000, magnetometer_ga=gauss
            )
        if velocity is not None:
            east, north, up = velocity.tolist()
            ned = {"vel_n_m_s": north, "vel_e_m_s": east, "vel_d_m_s": -up}
            send("vehicle_gps_position", stamp, fix_type=3, vel_ned_valid=True, **ned)
        gyr, acc = (gyr * FRD).tolist(), (acc * FRD).tolist()
        send("sensor_combined", stamp, gyro_rad=gyr, accelerometer_m_s2=acc)


def check_sprint(probe, *, mag, velocity, vertical=True, degrees=0.01):
    """The outputs are in ROS axes, equal `replay`'s, and take nothing that is the autopilot's."""
    samples = SPRINT
    if not vertical:
        level = samples.world_velocity.value * [1, 1, np.nan]
        samples = replace(samples, world_velocity=replace(samples.world_velocity, value=level))
    parameters = Parameters.preset("uav", use_mag=mag, use_velocity=velocity)
    offline = batch.run(samples, parameters, compiled=False).quaternion
    attitudes = np.array([wxyz(message.orientation) for message in probe.data])
    assert [stamp_of(message) for message in probe.data] == samples.stamp.tolist()
    assert degrees_between(attitudes, offline).max() < degrees

    up = rotate(conjugate(ATTITUDE), [0, 0, 1])
    ups = rotate(attitudes * [1, -1, -1, -1], [0, 0, 1])
    lean = np.degrees(np.arccos(np.minimum(ups @ up, 1.0)))
    assert lean[50:250].max() < 0.3, "at rest, before and after time sync"
    assert not velocity or lean.max() < 1.0
    assert not velocity or degrees_between(attitudes[-1], ATTITUDE) < 1.0, "the heading is found"
    assert not mag or degrees_between(attitudes[249], ATTITUDE) < 0.5

    last = probe.data[-1]
    assert last.header.frame_id == "base_link"
    assert np.allclose(xyz(last.linear_acceleration), samples.acc[-1], atol=1e-5)
    assert (last.orientation_covariance[::4] > 0).all()
    assert probe.get("preset") == "uav"
    for name in probe.topics()[0]:
        assert not name.endswith(("/tf", "/pose"))
        assert not {"mavros", "fmu", "ap"} & set(name.split("/"))


def check_mavros(probe, gnss_clock=None):
    """With the GNSS velocity, unless `gnss_clock` is None."""
    aided = gnss_clock is not None
    gnss = aided and probe.advertise(TwistStamped, "mavros/global_position/raw/gps_vel")
    send_as_mavros(probe, SPRINT, gnss, gnss_clock)
    # Stamps of another clock leave the velocity's age to be guessed.
    check_sprint(
        probe, mag=True, velocity=aided, vertical=False, degrees=0.5 if gnss_clock else 0.01
    )


def check_ardupilot(probe, aided=False):
    send_as_ardupilot(probe, aided and probe.advertise(TwistStamped, "/ap/twist/filtered"))
    check_sprint(probe, mag=False, velocity=aided)


def check_px4(probe, prefix, mag):
    exported = ["sensor_combined", "vehicle_gps_position"] + ["vehicle_magnetometer"] * mag
    send_as_px4(probe, advertise_as_px4(probe, prefix, exported))
    check_sprint(probe, mag=mag, velocity=True)
