"""The filter's start, and its start again after an error too large to correct."""

from vector_observer.core.algebra.rotation import Quaternion, about_z, levelling, multiply, rotate
from vector_observer.core.algebra.vector import ZERO, Vector, norm
from vector_observer.core.dialect import clear
from vector_observer.core.filter.aiding import restart_aiding
from vector_observer.core.filter.belief import Belief
from vector_observer.core.filter.kalman import add_variance, reset
from vector_observer.core.filter.measurements.cruise import forget_velocity
from vector_observer.core.filter.measurements.field import anchor_field
from vector_observer.core.filter.nominal import AIDED_SIZE, ATTITUDE, BIAS, UNAIDED_SIZE, YAW
from vector_observer.core.filter.prediction import forget_calibration
from vector_observer.core.filter.recovery import UP, follow_turn
from vector_observer.core.filter.supervisor import turn_vectors
from vector_observer.core.parameters.coefficients import Coefficients

_FIRST_TILT = 0.6  # rad; the first sample may be taken in motion


def start_belief(b: Belief, attitude: Quaternion, alpha: Vector, c: Coefficients) -> None:
    """From one accelerometer sample, in g, and the attitude that it gives."""
    # All but the Kalman filter, whose journal must go on.
    clear(b.nominal)
    clear(b.motion)
    clear(b.drift)
    clear(b.disturbance)
    clear(b.rest)
    clear(b.recovery)
    clear(b.supervisor)
    clear(b.north)
    clear(b.fixed_gain)
    b.missed = 0.0
    b.nominal.attitude = attitude
    b.nominal.bias = b.fixed_gain.b_hat = c.initial_bias
    b.fixed_gain.alpha_hat = (0.0, 0.0, norm(alpha))
    start_kalman(b, c)


def start_kalman(b: Belief, c: Coefficients) -> None:
    """From the present attitude and bias, of which nothing is sure."""
    k, x = b.kalman, b.nominal
    reset(k, 0, AIDED_SIZE, 0.0)
    k.size, b.north.relearn = UNAIDED_SIZE, b.north.has_field
    add_variance(k, ATTITUDE, 2, _FIRST_TILT * _FIRST_TILT)
    add_variance(k, BIAS, 3, c.bias_stddev * c.bias_stddev)
    forget_calibration(k, x)
    forget_velocity(k, x, b.cruise)
    clear(b.aiding)


def start_fixed_gain(b: Belief) -> None:
    """From the Kalman filter's estimate."""
    x, observer = b.nominal, b.fixed_gain
    observer.alpha_hat, observer.b_hat = UP, x.bias
    observer.beta_hat = rotate(about_z(x.field_angle), (0.0, x.field_horizontal, x.field_vertical))


def anchor(b: Belief, beta: Vector, c: Coefficients) -> None:
    """Start the heading from a magnetometer's first sample, in the level frame."""
    anchor_field(b.kalman, b.nominal, b.disturbance, beta, c)
    b.north.has_field, b.north.relearn = True, False
    observer = b.fixed_gain
    observer.beta_hat, observer.heading_variance, observer.unchecked = beta, 0.01, 0.0
    b.motion.has_field, b.motion.field_interval = True, b.motion.time


def restart(b: Belief, up: Vector, variance: float) -> None:
    """Take `up`, which is in the level frame, for the vertical. The bias is kept.

    All else that was learnt beside an attitude so wrong is wrong too.
    """
    k, x, r, turn = b.kalman, b.nominal, b.recovery, levelling(up)
    x.attitude = multiply(turn, x.attitude)
    follow_turn(r, turn)
    turn_vectors(b.supervisor, turn)
    reset(k, ATTITUDE, 2, min(variance, _FIRST_TILT * _FIRST_TILT))
    add_variance(k, YAW, 1, variance)
    forget_calibration(k, x)
    forget_velocity(k, x, b.cruise)
    restart_aiding(k, x, b.aiding)
    r.gained = r.unexplained = b.drift.rate = ZERO
    r.missed = r.calm = b.supervisor.parted = 0.0
    b.north.relearn = b.north.provisional = b.north.has_field
    b.fixed_gain.alpha_hat, b.fixed_gain.b_hat = UP, x.bias
