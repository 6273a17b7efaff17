"""A time axis for a recording, whatever its stamps do."""

from __future__ import annotations

import numpy as np

from vector_observer.core.intake.clock import LONGEST_GAP
from vector_observer.core.intake.samples import Floats, Stamps


def elapsed(stamp: Stamps, constant_dt: float = 0.0) -> Floats:
    """Seconds since the first sample, never decreasing. A jump of the clock counts as one step."""
    if constant_dt:
        return np.arange(len(stamp), dtype=float) * constant_dt
    steps = np.diff(stamp, prepend=stamp[:1])
    jumps = (steps < 0) | (steps > LONGEST_GAP * 1e9)
    if jumps.any():
        steps[jumps] = 0 if jumps.all() else np.median(steps[~jumps])
    return np.asarray(np.cumsum(steps) / 1e9)
