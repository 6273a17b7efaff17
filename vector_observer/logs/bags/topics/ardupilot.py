"""The Imu of ArduPilot's own ROS 2 interface, AP_DDS, which keeps the autopilot's axes."""

from __future__ import annotations

import math

import numpy as np

from vector_observer.core.intake.samples import Floats
from vector_observer.logs.axes import ros_attitude
from vector_observer.logs.bags.containers.bag import Bag
from vector_observer.logs.bags.decoding.streams import Source, frame_of
from vector_observer.logs.bags.topics.kinds import IMU

NAMED_FRAME = "base_link_ned"
FRAME = "base_link"  # once the readings are turned
MOUNTING = (math.pi, 0.0, 0.0)  # forward, right, down


def is_imu(bag: Bag, source: Source) -> bool:
    return source.type == IMU and frame_of(bag, source) == NAMED_FRAME


def attitude(wxyz: Floats) -> Floats:
    """In ROS axes. The message's x, y, z and w hold the w, x, y and z of an attitude in NED."""
    return ros_attitude(np.roll(wxyz, -1, axis=1))
