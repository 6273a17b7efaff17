"""What a world and a body velocity share: their noise, their gate, and whether they are in use."""

import math
from dataclasses import dataclass

from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import AID_TIMEOUT, MOMENT, share
from vector_observer.core.intake.velocity import Velocimeter

_GATE = 20.0  # variances, for each component
_CORRELATION = 0.6  # s; samples that are closer share their error
_MISFIT_WEIGHT = 2.5  # a misfit lasts, so it counts as this much white noise
_FINEST, _COARSEST = 0.02, 1.5  # m/s; a stated accuracy beyond the second means no measurement


@dataclass(slots=True)
class Aid:
    arrived: float = -math.inf  # s, when the last sample came
    accepted: float = -math.inf  # and the last that passed the gate
    misfit: float = 0.0  # (m/s)², the innovations' recent excess over their prediction
    outlier: float = 0.0  # (m/s)² to add to the noise of this sample alone


def stated_or(stddev: float, usual: float) -> float:
    """The accuracy to go by; NaN if it is stated to be useless."""
    if math.isnan(stddev):
        return usual
    return max(stddev, _FINEST) if stddev <= _COARSEST else math.nan


def arrive(aid: Aid, m: Motion) -> float:
    """Gives the seconds that the sample stands for."""
    time, aid.arrived = min(max(m.now - aid.arrived, m.time), 1.0), m.now
    return time


def noise_of(aid: Aid, variance: float, time: float) -> float:
    return variance * max(1.0, _CORRELATION / time) + _MISFIT_WEIGHT * aid.misfit


def passes_gate(
    aid: Aid,
    sensor: Velocimeter,
    m: Motion,
    size: float,
    expected: float,
    noise: float,
    time: float,
) -> bool:
    """`size` is the innovation's square and `expected` its prediction's variance, per component."""
    gate = _GATE * (expected + noise)
    aid.misfit += (max(min(size, gate) - expected, 0.0) - aid.misfit) * share(time, MOMENT)
    aid.outlier = 0.5 * max(size - expected, 0.0)
    if not (size < gate and aid.misfit < _COARSEST * _COARSEST):
        sensor.rejected += 1
        return False
    aid.accepted, sensor.used = m.now, True
    return True


def is_used(aid: Aid, m: Motion) -> bool:
    return m.now - aid.accepted < AID_TIMEOUT
