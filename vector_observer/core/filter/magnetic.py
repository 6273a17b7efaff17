"""The magnetometer's side of a correction: which extension acts on β̂, and in what order."""

from typing import NamedTuple

from vector_observer.core.algebra.least_squares import Fit
from vector_observer.core.algebra.rotation import Quaternion
from vector_observer.core.algebra.vector import ZERO, Vector, subtract, trace
from vector_observer.core.filter.adaptive_heading import filter_heading
from vector_observer.core.filter.hard_iron import (
    Iron,
    is_gone,
    learn_iron,
    start_iron,
    without_offset,
)
from vector_observer.core.filter.heading import Heading, pull_heading, with_beta
from vector_observer.core.filter.mag_latency import Latency, learn_latency, start_latency
from vector_observer.core.filter.mag_rejection import (
    Rejection,
    has_adopted,
    move_reference,
    start_rejection,
    weigh_field,
)
from vector_observer.core.filter.tilt import Tilt
from vector_observer.core.intake.window import Field, Motion
from vector_observer.core.parameters.coefficients import Coefficients

_NEW_FIELD = 0.005  # rad² added to the heading's variance when a new field is adopted
_LOST_HEADING = 0.1  # rad²; beyond it the level frame may just have jumped
_JUST_REFUSED = 2.0  # s; only a β̂ that fitted until now can show that the iron has gone
_TILT_DOUBT = 1.0  # s, for which an error of the tilt looks like iron or latency
_BIAS_DOUBT = 2.0  # s³, the same for the bias


class Compass(NamedTuple):
    """What has been learnt about the magnetometer and its field."""

    unit: float  # the Unit.inverse that all this is in; 0 before the first sample
    rejection: Rejection
    iron: Iron
    latency: Latency
    discredited: bool


def start_compass(field: Field, unit: float, c: Coefficients) -> Compass:
    beta = field.beta_m
    rejection = start_rejection(beta, 0.0)
    return Compass(unit, rejection, start_iron(field, c), start_latency(beta), False)


def discredit(compass: Compass) -> Compass:
    """What was learnt from a wrong attitude is wrong: start again at the next sample."""
    return Compass(compass.unit, compass.rejection, compass.iron, compass.latency, True)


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
    if compass.discredited:
        field = without_offset(compass.iron, field)
        compass = start_compass(field, compass.unit, c)
        heading = with_beta(heading, heading.beta_hat, 1.0)
    iron, latency = compass.iron, compass.latency
    if is_gone(iron) and compass.rejection.refused < _JUST_REFUSED:
        field = without_offset(iron, field)
        iron = start_iron(field, c)
    rejection = weigh_field(compass.rejection, field, swing, tilt.variance, motion.spin, c)
    weight = rejection.weight if c.mag_rejection else 1.0

    if has_adopted(compass.rejection, rejection):
        held = compass.rejection.learnt.age - compass.rejection.refused  # s, by the old field
        heading = with_beta(heading, heading.beta_hat, _NEW_FIELD + 1.0 / (1.0 + held * held))

    before, bias_step = heading.variance, ZERO
    if c.adaptive_heading:
        heading, bias = filter_heading(heading, field, weight, tilt, bias, c)
        gain = max(1.0 - heading.variance / (before + 1e-30), 0.0)
    else:
        heading, bias_step = pull_heading(heading, field, weight, attitude, c)
        gain = min(c.k_beta.values[1] * weight * field.interval, 1.0)

    doubt = _TILT_DOUBT * tilt.variance + _BIAS_DOUBT * trace(bias.covariance)
    doubt += before if before > _LOST_HEADING else 0.0
    if c.hard_iron:
        iron, shift = learn_iron(iron, field, heading.beta_hat, motion.spin, doubt, gain)
        beta_hat = subtract(heading.beta_hat, shift)
        rejection = move_reference(rejection, heading.beta_hat, shift)
        heading = with_beta(heading, beta_hat, 0.0)
    if c.mag_latency:
        latency = learn_latency(latency, field, motion.omega, rejection.weight, doubt)
    return heading, Compass(compass.unit, rejection, iron, latency, False), bias, bias_step
