"""What PX4's own messages say, in ROS axes and SI units.

PX4's axes are forward, right, down, and north, east, down. Its times are microseconds.
"""

from __future__ import annotations

import math
import re

from vector_observer.messages.velocity import Measured

FRAME = "base_link"
"""The messages have no header. PX4 has turned its sensors into the vehicle's axes."""

TESLA_PER_GAUSS = 1e-4
NO_ACCEL = 0x7FFFFFFF
"""In SensorCombined.accelerometer_timestamp_relative: the acceleration is not valid."""

_FIXES = range(3, 7)  # 3D to RTK; 8 is extrapolated


def is_version_of(topic: str, name: str) -> bool:
    """Whether `topic` is `name`, with or without the suffix of a message's version."""
    return re.fullmatch(rf"{re.escape(name)}(_v\d+)?", topic) is not None


def clipped(accelerometer_clipping: int, gyro_clipping: int) -> int:
    """SensorCombined's flags as those of `Samples.clipped`. It takes arrays too."""
    return accelerometer_clipping & 7 | (gyro_clipping & 7) << 3


def gnss_velocity(
    north: float, east: float, down: float, accuracy: float, fix_type: int, valid: bool
) -> Measured:
    """From SensorGps, whose `s_variance_m_s` is an accuracy in m/s. All NaN without a 3D fix."""
    stddev = accuracy if accuracy > 0.0 else math.nan
    if not valid or fix_type not in _FIXES:
        north = east = down = math.nan
    return (east, north, -down), (stddev, stddev, stddev)
