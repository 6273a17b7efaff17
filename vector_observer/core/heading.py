"""β̂ in the level frame, how sure it is, and the paper's first-order correction of it."""

from typing import NamedTuple

from vector_observer.core.coefficients import Coefficients
from vector_observer.core.rotation import Quaternion
from vector_observer.core.tilt import correct_level, pulled_share
from vector_observer.core.vector import ZERO, Vector, add_scaled, scale
from vector_observer.core.window import Field, Motion

UNKNOWN_VARIANCE = 3.3  # rad², of an angle that could be anything


class Heading(NamedTuple):
    beta_hat: Vector  # in units of the field's strength; zero until the first sample
    variance: float  # rad², were the bias known
    drift: Vector  # s; the error of the heading per error of the bias


NO_HEADING = Heading(ZERO, 0.0, ZERO)


def predict_heading(heading: Heading, motion: Motion, added_variance: float) -> Heading:
    """β̂ stands still in the level frame, but grows less certain."""
    return Heading(
        heading.beta_hat,
        min(heading.variance + added_variance, UNKNOWN_VARIANCE),
        add_scaled(heading.drift, motion.rotation[2], motion.time),
    )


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
