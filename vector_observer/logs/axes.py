"""From the axes of aviation to those of ROS."""

from __future__ import annotations

import math

from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Floats

NED_TO_ENU = (0.0, math.sqrt(0.5), math.sqrt(0.5), 0.0)  # a half turn about (1, 1, 0)
FLU_TO_FRD = (0.0, -1.0, 0.0, 0.0)  # a half turn about x


def ros_attitude(wxyz: Floats) -> Floats:
    """An attitude from forward-right-down axes to NED, as one from forward-left-up axes to ENU."""
    return quaternions.multiply(quaternions.multiply(NED_TO_ENU, wxyz), FLU_TO_FRD)
