"""The paper's observer at its constant gains, in the level frame.

With every extension off it is the whole filter, and the level frame follows its α̂. Otherwise it
runs beside the Kalman filter, if `second_order` or `adaptive_heading` leaves tilt or heading to it.
"""

from dataclasses import dataclass

from vector_observer.core.algebra.rotation import Quaternion, conjugate, rotate
from vector_observer.core.algebra.vector import (
    ZERO,
    Vector,
    add,
    level_square,
    norm,
    square,
    subtract,
)
from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import UNKNOWN_VARIANCE
from vector_observer.core.filter.prediction import turn_variance
from vector_observer.core.paper.equations import correct
from vector_observer.core.paper.gain import Gain, decay_time
from vector_observer.core.parameters.coefficients import Coefficients


@dataclass(slots=True)
class FixedGain:
    alpha_hat: Vector = ZERO  # g
    beta_hat: Vector = ZERO  # in units of the field's strength; zero until the first sample
    b_hat: Vector = ZERO  # rad/s
    # Rough, from the residuals:
    tilt_variance: float = 1e-3  # rad²
    heading_variance: float = 0.0  # were the bias known
    unchecked: float = 0.0  # s for which an error of the bias has gone into the heading


def pull_tilt(s: FixedGain, m: Motion, alpha_m: Vector, q: Quaternion, c: Coefficients) -> None:
    """`q` is the attitude, from body to level."""
    # Accelerations last for about a second: a slower filter averages them, a faster one follows.
    excess, gain = norm(alpha_m) - 1.0, c.k_alpha.values[1]
    followed = (square(subtract(alpha_m, s.alpha_hat)) + excess * excess) * gain / (1.0 + gain)
    turned = turn_variance(m, c)
    weight = min(2.0 * _pulled_share(c.k_alpha, m.time), m.time, 1.0)
    s.tilt_variance += turned + weight * (followed - s.tilt_variance)
    s.heading_variance = min(s.heading_variance + turned, UNKNOWN_VARIANCE)
    s.unchecked += m.time
    s.alpha_hat = _pull(s, s.alpha_hat, alpha_m, q, c.k_alpha, c.l_alpha, m.time)


def pull_heading(s: FixedGain, m: Motion, weight: float, q: Quaternion, c: Coefficients) -> None:
    time = weight * m.field_interval
    seen = level_square(subtract(m.beta_m, s.beta_hat)) / (level_square(s.beta_hat) + 1e-4)
    pulled = _pulled_share(c.k_beta, time)
    s.heading_variance += min(2.0 * pulled, 1.0) * (0.5 * seen - s.heading_variance)
    s.unchecked *= 1.0 - pulled
    s.beta_hat = _pull(s, s.beta_hat, m.beta_m, q, c.k_beta, c.l_beta, time)


def _pull(
    s: FixedGain, estimate: Vector, measured: Vector, q: Quaternion, k: Gain, l_: Gain, time: float
) -> Vector:
    """`equations.correct`, which works in body axes, for a vector of the level frame."""
    back = conjugate(q)
    pulled, bias_step = correct(rotate(back, estimate), rotate(back, measured), k, l_, time)
    s.b_hat = add(s.b_hat, bias_step)
    return rotate(q, pulled)


def _pulled_share(k: Gain, time: float) -> float:
    """1 − exp(−k·time), for the middle eigenvalue of a matrix."""
    return k.values[1] * decay_time(k.values[1], time)


def turn_frame(s: FixedGain, turn: Quaternion) -> None:
    """The level frame has been turned, and the vectors stay as they are in body axes."""
    s.alpha_hat, s.beta_hat = rotate(turn, s.alpha_hat), rotate(turn, s.beta_hat)
