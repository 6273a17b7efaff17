"""The estimate, and where the error of each part of it stands in the covariance.

The level frame has z up and whatever yaw the start gave it. The attitude's error θ is a small
rotation of that frame, and the errors of the velocity and of true east are taken after it:
R = exp(θ)·R̂, v = exp(θ)·v̂ + δv, Z = exp(θ_z)·Ẑ + δZ. So no measurement seems to show the frame's
own yaw, which nothing can. Every other error is true less estimated.
"""

import math
from dataclasses import dataclass

from vector_observer.core.algebra.rotation import IDENTITY, Quaternion
from vector_observer.core.algebra.vector import ZERO, Vector

ATTITUDE = 0  # x, y: tilt
YAW = 2
VELOCITY = 3
BIAS = 6
ACCEL_OFFSET = 9
GYRO_GAIN = 12
ACCEL_GAIN = 13
LATENCY = 14
CRUISE = 15
IRON = 18
FIELD = 21  # its direction, its horizontal part, its vertical part
UNAIDED_SIZE = 24
EAST = 24  # x, y
DELAY = 26
BODY_SCALE = 27
AIDED_SIZE = 28

UNKNOWN_VARIANCE = 3.3  # rad², of an angle that could be anything
SURE_TILT = 0.05  # rad
NONLINEAR = 0.45  # rad, beyond which the linear model fails
LARGEST_BIAS = 0.3  # rad/s
UNKNOWN_SPEED = 15.0  # m/s

# Most of what the filter watches is averaged over one of three times.
MOMENT = 0.85  # s, longer than a stride or a gust
MANOEUVRE = 4.5  # s, as long as a turn or a start
LONG_MANOEUVRE = 15.0  # s, as long as a vehicle takes to reach its speed
AID_TIMEOUT = 2.5  # s for which the last velocity sample is still in use
SIGNIFICANT = 16.0  # variances: four standard deviations


@dataclass(slots=True)
class Nominal:
    attitude: Quaternion = IDENTITY  # body to level
    velocity: Vector = ZERO  # m/s, level frame
    bias: Vector = ZERO  # rad/s
    accel_offset: Vector = ZERO  # m/s², body axes
    gyro_gain: float = 1.0  # the true rate per reading
    accel_gain: float = 1.0
    latency: float = 0.0  # s by which the magnetometer's samples are older than their stamps
    cruise: Vector = ZERO  # m/s, body axes: the velocity that turns with the body
    iron: Vector = ZERO  # body axes, in units of the field's strength
    field_angle: float = 0.0  # rad, anticlockwise from the level frame's y to magnetic north
    field_horizontal: float = 0.0
    field_vertical: float = 0.0
    east: Vector = ZERO  # true east in the level frame; a free vector, zero while unknown
    delay: float = 0.0  # s, of the world velocity
    body_scale: float = 1.0  # the body velocity's reading per true speed


def share(time: float, memory: float) -> float:
    """What `time` seconds count for in a running mean over `memory` seconds."""
    return time / (time + memory)


def wrap(angle: float) -> float:
    """To ±π."""
    if -math.pi <= angle < math.pi:
        return angle
    return angle - math.tau * ((angle + math.pi) // math.tau)
