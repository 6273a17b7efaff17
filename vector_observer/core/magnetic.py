"""The magnetometer's side of a correction: which extension acts on β̂, and in what order."""

from typing import NamedTuple

from vector_observer.core.coefficients import Coefficients
from vector_observer.core.extensions.adaptive_heading import filter_heading
from vector_observer.core.extensions.hard_iron import (
    Iron,
    is_gone,
    learn_iron,
    start_iron,
    without_offset,
)
from vector_observer.core.extensions.mag_latency import Latency, learn_latency, start_latency
from vector_observer.core.extensions.mag_rejection import Rejection, start_rejection, weigh_field
from vector_observer.core.heading import Heading, pull_heading
from vector_observer.core.least_squares import Fit
from vector_observer.core.rotation import Quaternion
from vector_observer.core.tilt import Tilt
from vector_observer.core.vector import ZERO, Vector, subtract
from vector_observer.core.window import Field, Motion

_TILT_DOUBT = 3.0  # s, for which an error of the tilt looks like iron or latency


class Compass(NamedTuple):
    """What has been learnt about the magnetometer and its field."""

    unit: float  # the Unit.inverse that all this is in; 0 before the first sample
    rejection: Rejection
    iron: Iron
    latency: Latency


def start_compass(field: Field, unit: float, c: Coefficients) -> Compass:
    beta = field.beta_m
    return Compass(unit, start_rejection(beta, 0.0), start_iron(field, c), start_latency(beta))


def forget_iron(compass: Compass, field: Field, c: Coefficients) -> tuple[Compass, Field]:
    field = without_offset(compass.iron, field)
    return Compass(compass.unit, compass.rejection, start_iron(field, c), compass.latency), field


def correct_magnetic(
    heading: Heading,
    compass: Compass,
    field: Field,
    swing: float,
    motion: Motion,
    tilt: Tilt,
    attitude: Quaternion,
    bias: Fit,
    c: Coefficients,
) -> tuple[Heading, Compass, Fit, Vector]:
    """The new states, the bias fit, and the paper's own change of b̂ where that is in use."""
    if is_gone(compass.iron):
        compass, field = forget_iron(compass, field, c)
    rejection = weigh_field(compass.rejection, field, swing, tilt.variance, motion.spin, c)
    weight = rejection.weight if c.mag_rejection else 1.0

    before, bias_step = heading.variance, ZERO
    if c.adaptive_heading:
        heading, bias = filter_heading(heading, field, weight, tilt, bias, c)
        gain = 1.0 - heading.variance / (before + 1e-30)
    else:
        heading, bias_step = pull_heading(heading, field, weight, attitude, c)
        gain = min(c.k_beta.values[1] * weight * field.interval, 1.0)

    iron, latency, doubt = compass.iron, compass.latency, _TILT_DOUBT * tilt.variance
    if c.hard_iron:
        turning = motion.spin / (motion.spin + 1.0)
        disturbance = rejection.departure * (1.0 - rejection.weight) * turning
        iron, shift = learn_iron(iron, field, heading.beta_hat, disturbance, doubt, gain)
        beta_hat = subtract(heading.beta_hat, (weight * shift[0], weight * shift[1], 0.0))
        heading = Heading(beta_hat, heading.variance, heading.drift)
    if c.mag_latency:
        latency = learn_latency(latency, field, motion.omega, rejection.weight, doubt)
    return heading, Compass(compass.unit, rejection, iron, latency), bias, bias_step
