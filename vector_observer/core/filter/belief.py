"""All that the filter remembers from one correction to the next."""

from dataclasses import dataclass, field

from vector_observer.core.algebra.rotation import IDENTITY, Quaternion
from vector_observer.core.algebra.vector import ZERO, Vector
from vector_observer.core.filter.aiding import Aiding
from vector_observer.core.filter.fixed_gain import FixedGain
from vector_observer.core.filter.kalman import Kalman
from vector_observer.core.filter.measurements.cruise import Cruise
from vector_observer.core.filter.measurements.disturbance import Disturbance
from vector_observer.core.filter.measurements.rest import Rest
from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import Nominal
from vector_observer.core.filter.prediction import Drift
from vector_observer.core.filter.recovery import Recovery
from vector_observer.core.filter.supervisor import Supervisor

RELATIVE, MAGNETIC, TRUE = 0, 1, 2
"""Which north a heading is from: none, the magnetometer's, or a world velocity's."""


@dataclass(slots=True)
class North:
    has_field: bool = False
    relearn: bool = False  # the next field sample is to be taken as the first
    provisional: bool = False  # and another, once the tilt is sure again
    up: Vector = ZERO  # body axes, the recent mean
    withheld: float = 0.0  # rad of correction that a relative heading was spared
    was_true: bool = False
    true_yaw: float = 0.0  # rad from the level frame to true ENU, as last known
    declination: float = 0.0  # rad, the same


@dataclass(slots=True)
class Reading:
    """The belief as the output needs it. Variances are in rad²."""

    north: int = RELATIVE
    yaw: float = 0.0  # rad from the level frame to ENU, from true north as far as that is known
    levelling: Quaternion = IDENTITY  # to apply before it, where tilt is the paper's observer's
    bias: Vector = ZERO
    tilt_variance: float = 0.0
    heading_variance: float = 0.0
    # The parts of those that the covariance does not hold:
    tilt_allowance: float = 0.0
    heading_allowance: float = 0.0


@dataclass(slots=True)
class Belief:
    nominal: Nominal = field(default_factory=Nominal)
    kalman: Kalman = field(default_factory=Kalman)
    motion: Motion = field(default_factory=Motion)
    drift: Drift = field(default_factory=Drift)
    cruise: Cruise = field(default_factory=Cruise)
    disturbance: Disturbance = field(default_factory=Disturbance)
    rest: Rest = field(default_factory=Rest)
    aiding: Aiding = field(default_factory=Aiding)
    recovery: Recovery = field(default_factory=Recovery)
    supervisor: Supervisor = field(default_factory=Supervisor)
    north: North = field(default_factory=North)
    fixed_gain: FixedGain = field(default_factory=FixedGain)
    reading: Reading = field(default_factory=Reading)
    missed: float = 0.0  # rad², of a turn that the gyro did not see in the last window
