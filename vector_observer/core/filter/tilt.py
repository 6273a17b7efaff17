"""α̂ in the level frame, how sure it is, and the paper's first-order correction of it."""

from typing import NamedTuple

from vector_observer.core.algebra.rotation import Quaternion, conjugate, rotate
from vector_observer.core.algebra.vector import (
    ZERO,
    Vector,
    add_scaled,
    norm,
    scale,
    square,
    subtract,
)
from vector_observer.core.intake.window import Motion
from vector_observer.core.paper.equations import correct
from vector_observer.core.paper.gain import Gain, decay_time
from vector_observer.core.parameters.coefficients import Coefficients

START_VARIANCE = 0.3**2  # rad²; the first sample may be taken in motion


class Tilt(NamedTuple):
    alpha_hat: Vector  # g; along z after each correction
    variance: float  # rad², of each horizontal axis, were the bias known
    drift_x: Vector  # s; the error of α̂'s x per error of the bias
    drift_y: Vector


def start_tilt(alpha: Vector, variance: float) -> Tilt:
    return Tilt(alpha, variance, ZERO, ZERO)


def gyro_variance(motion: Motion, noise: float, scale_error: float) -> float:
    """What following the gyro adds to an angle's variance in this window, in rad²."""
    return (noise * noise + scale_error * scale_error * motion.spin) * motion.time


def predict_tilt(tilt: Tilt, motion: Motion, added_variance: float) -> Tilt:
    """α̂ stands still in the level frame, but grows less certain."""
    return Tilt(
        tilt.alpha_hat,
        tilt.variance + added_variance,
        add_scaled(tilt.drift_x, motion.rotation[1], motion.time),
        add_scaled(tilt.drift_y, motion.rotation[0], -motion.time),
    )


def correct_level(
    estimate: Vector, measured: Vector, attitude: Quaternion, k: Gain, bias_gain: Gain, time: float
) -> tuple[Vector, Vector]:
    """`equations.correct`, which works in body axes, for a vector of the level frame."""
    back = conjugate(attitude)
    pulled, bias_step = correct(rotate(back, estimate), rotate(back, measured), k, bias_gain, time)
    return rotate(attitude, pulled), bias_step


def pulled_share(k: Gain, time: float) -> float:
    """1 − exp(−k·time), for the middle eigenvalue of a matrix."""
    return k.values[1] * decay_time(k.values[1], time)


def pull_tilt(
    tilt: Tilt, motion: Motion, attitude: Quaternion, c: Coefficients
) -> tuple[Tilt, Vector]:
    """The paper's correction of α̂, and the change of b̂ that comes with it."""
    alpha_hat, bias_step = correct_level(
        tilt.alpha_hat, motion.alpha_m, attitude, c.k_alpha, c.l_alpha, motion.time
    )
    # Accelerations last for about a second: a slower filter averages them, a faster one follows.
    excess = norm(motion.alpha_m) - 1.0
    seen = square(subtract(motion.alpha_m, tilt.alpha_hat)) + excess * excess
    followed = seen * c.k_alpha.values[1] / (1.0 + c.k_alpha.values[1])
    share = pulled_share(c.k_alpha, motion.time)
    variance = tilt.variance + min(2.0 * share, motion.time, 1.0) * (followed - tilt.variance)
    kept = 1.0 - share
    return Tilt(
        alpha_hat, variance, scale(tilt.drift_x, kept), scale(tilt.drift_y, kept)
    ), bias_step
