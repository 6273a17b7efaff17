"""β̂ in the level frame, how sure it is, and the paper's first-order correction of it."""

from typing import NamedTuple

from vector_observer.core.algebra.least_squares import variance_along
from vector_observer.core.algebra.rotation import (
    Quaternion,
    conjugate,
    from_rotation_vector,
    multiply,
    rotate,
)
from vector_observer.core.algebra.vector import ZERO, Matrix, Vector, add_scaled, dot, scale, square
from vector_observer.core.filter.tilt import correct_level, gyro_variance, pulled_share
from vector_observer.core.intake.window import Field, Motion
from vector_observer.core.parameters.coefficients import Coefficients

UNKNOWN_VARIANCE = 3.3  # rad², of an angle that could be anything

_SCALE_ERROR = 0.6  # of gyro_scale_error, which for tilt covers the accelerations of turning too
_LONGEST_REWIND = 5.0  # s of drift that may be undone with no compass to check the result
_REWIND_ERROR = 0.05  # of the square of a drift undone: the account of it is only linear


class Heading(NamedTuple):
    beta_hat: Vector  # in units of the field's strength; zero until the first sample
    variance: float  # rad², were the bias known
    drift: Vector  # s; the error of the heading per error of the bias


NO_HEADING = Heading(ZERO, 0.0, ZERO)


def predict_heading(
    heading: Heading, motion: Motion, of_bias: Matrix, wander: float, upset: float, c: Coefficients
) -> Heading:
    """β̂ stands still in the level frame, but grows less certain.

    `of_bias` is the bias's covariance, and `wander` what this window adds to its diagonal. Drift
    from a bias that has since wandered can no longer be undone, so it moves to the variance.
    """
    up = motion.rotation[2]
    forgotten = wander / (wander + variance_along(of_bias, up) + 1e-30)
    added = gyro_variance(motion, c.gyro_noise, _SCALE_ERROR * c.gyro_scale_error) + upset
    added += forgotten * variance_along(of_bias, heading.drift)
    drift = add_scaled(scale(heading.drift, 1.0 - forgotten), up, motion.time)
    return Heading(heading.beta_hat, min(heading.variance + added, UNKNOWN_VARIANCE), drift)


def realign(
    heading: Heading, turn: Quaternion, bias_step: Vector, follows_alpha: bool
) -> tuple[Heading, Quaternion]:
    """Take β̂ into the level frame after `turn`, and undo the drift that the bias fit explains.

    Without a magnetometer the level frame itself holds the heading, so `turn` is changed.
    """
    rewound = dot(heading.drift, bias_step)
    rewind = from_rotation_vector((0.0, 0.0, rewound))
    tilted = 4.0 * (turn[1] * turn[1] + turn[2] * turn[2])  # the square of its angle
    added = _REWIND_ERROR * rewound * rewound + tilted
    if heading.beta_hat == ZERO:
        if square(heading.drift) < _LONGEST_REWIND * _LONGEST_REWIND:
            turn = multiply(conjugate(rewind), turn)
        return with_beta(heading, ZERO, added), turn
    beta_hat = rotate(rewind, heading.beta_hat)
    return with_beta(heading, beta_hat if follows_alpha else rotate(turn, beta_hat), added), turn


def with_beta(heading: Heading, beta_hat: Vector, added_variance: float) -> Heading:
    return Heading(beta_hat, heading.variance + added_variance, heading.drift)


def horizontal_square(beta: Vector) -> float:
    """The square of the part that gives the heading, kept from zero for the magnetic poles."""
    return beta[0] * beta[0] + beta[1] * beta[1] + 1e-4


def pull_heading(
    heading: Heading, field: Field, weight: float, attitude: Quaternion, c: Coefficients
) -> tuple[Heading, Vector]:
    """The paper's correction of β̂, and the change of b̂ that comes with it."""
    time = weight * field.interval
    beta_hat, bias_step = correct_level(
        heading.beta_hat, field.beta_m, attitude, c.k_beta, c.l_beta, time
    )
    x, y = field.beta_m[0] - heading.beta_hat[0], field.beta_m[1] - heading.beta_hat[1]
    seen = (x * x + y * y) / horizontal_square(heading.beta_hat)
    share = pulled_share(c.k_beta, time)
    variance = heading.variance + min(2.0 * share, 1.0) * (0.5 * seen - heading.variance)
    return Heading(beta_hat, variance, scale(heading.drift, 1.0 - share)), bias_step
