"""What every reader gives: samples in SI units and ROS axes, and what is known about them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vector_observer.core.intake.samples import Floats, Samples, Stamps
from vector_observer.core.parameters.values import Parameters


@dataclass(frozen=True)
class Reference:
    """An attitude to score against, on its own stamps."""

    name: str  # where it came from, such as a topic
    stamp: Stamps  # (M,), ns, on the IMU's clock
    quaternion: Floats  # (M, 4), w x y z, sensor to ENU; NaN where lost


@dataclass(frozen=True)
class Recording:
    """A whole recording, or one chunk of a long one."""

    samples: Samples
    source: str  # the format and the topics or columns read, in one line
    reference: Reference | None = None
    movement: NDArray[np.bool_] | None = None  # (N,): the rows to score, where the file marks them
    imu_frame: str = ""
    mag_frame: str = ""
    notes: tuple[str, ...] = ()  # what the reader chose, assumed or found wrong
    mag_mounting: tuple[float, float, float] | None = None  # as the parameter, from static TF
    body_velocity_mounting: tuple[float, float, float] | None = None  # the same
    body_velocity_position: tuple[float, float, float] | None = None

    def mounted(self, parameters: Parameters) -> Parameters:
        """`parameters` with the file's own mountings, except those that they set."""
        own = {
            name: getattr(self, name)
            for name in ("mag_mounting", "body_velocity_mounting", "body_velocity_position")
            if getattr(self, name) is not None and not any(getattr(parameters, name))
        }
        return parameters.replace(**own) if own else parameters
