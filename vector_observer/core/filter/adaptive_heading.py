"""The paper's pull on β̂, with a Kalman filter's gain in place of the constant.

The gain settles at k_β for a quiet body. It starts as a running mean, and rises after the
magnetometer was absent or rejected. β̂ also turns with each correction of α̂ (see
`heading.realign`), or the field's dip would magnify tilt drift into heading.
"""

import math

from vector_observer.core.algebra.least_squares import Fit, observe
from vector_observer.core.algebra.vector import add_scaled, blend, scale
from vector_observer.core.filter.heading import Heading, horizontal_square, with_beta
from vector_observer.core.filter.tilt import Tilt
from vector_observer.core.intake.window import Field
from vector_observer.core.parameters.coefficients import Coefficients

_TILT_TIME = 0.25  # s, for which an error of the tilt spoils the field alike
_TILT_SHARE = 0.1  # of the tilt's variance, as the dip magnifies it, that no averaging removes
_CORRELATION = 12.0  # field errors last, so they tell this much less about the bias
_RESTING_GAIN = 0.1  # 1/s
_MOST_HASTE = 20.0  # times k_β


def hasten_at_rest(heading: Heading, field: Field, c: Coefficients) -> Heading:
    """At rest the field is at its best, so any error left is worked off in about ten seconds."""
    noise = min(_RESTING_GAIN / (c.k_beta.values[0] + 1e-12), _MOST_HASTE) * c.gyro_noise
    added = noise * noise * min(field.interval, 1.0) / horizontal_square(heading.beta_hat)
    return with_beta(heading, heading.beta_hat, added)


def filter_heading(
    heading: Heading, field: Field, weight: float, tilt: Tilt, bias: Fit, c: Coefficients
) -> tuple[Heading, Fit]:
    (x, y, z), measured = heading.beta_hat, field.beta_m
    inverse = 1.0 / horizontal_square(heading.beta_hat)
    sine = (x * measured[1] - y * measured[0]) * math.sqrt(inverse / horizontal_square(measured))

    quiet = c.gyro_noise / (c.k_beta.values[0] + 1e-12)
    tilted = _TILT_TIME * tilt.variance * z * z
    noise = (quiet * quiet / weight + tilted) * inverse / min(field.interval, 1.0)
    spread = heading.variance + noise

    # A tilt about north turns the field's vertical part sideways, which looks like heading.
    about_north = add_scaled(scale(tilt.drift_x, y), tilt.drift_y, -x)
    regressor = add_scaled(heading.drift, about_north, -z * inverse)
    bias = observe(bias, regressor, sine, _CORRELATION * spread)

    gain = heading.variance / spread
    pulled = Heading(
        blend(heading.beta_hat, measured, gain),
        max(gain * noise, _TILT_SHARE * tilt.variance * z * z * inverse),
        add_scaled(heading.drift, regressor, -gain),
    )
    return pulled, bias
