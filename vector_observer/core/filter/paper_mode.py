"""A correction by the paper's observer: alone, or beside the Kalman filter."""

from vector_observer.core.algebra.rotation import (
    Quaternion,
    conjugate,
    from_rotation_vector,
    levelling,
    multiply,
    normalise,
)
from vector_observer.core.algebra.vector import (
    Vector,
    apply,
    scale,
    square,
    subtract,
)
from vector_observer.core.filter.belief import Belief
from vector_observer.core.filter.fixed_gain import pull_heading, pull_tilt, turn_frame
from vector_observer.core.filter.injection import DIVERGED_BIAS
from vector_observer.core.filter.measurements.rest import UNTOLD, measure_rest
from vector_observer.core.intake import events
from vector_observer.core.intake.window import Window
from vector_observer.core.parameters.coefficients import Coefficients


def correct_paper_alone(b: Belief, w: Window, c: Coefficients) -> int:
    """The paper's observer alone. Rest is judged, against the bias's prior, but not used."""
    x, observer = b.nominal, b.fixed_gain
    b.recovery.calm += w.time
    measure_rest(b.kalman, x, b.rest, b.motion, UNTOLD, 0.0, c)
    _pull_vectors(b, w, w.attitude, 1.0, c)
    turn = levelling(observer.alpha_hat)
    turn_frame(observer, turn)
    x.attitude, x.bias = normalise(multiply(turn, w.attitude)), observer.b_hat
    sound = square(x.bias) < DIVERGED_BIAS * DIVERGED_BIAS and square(observer.beta_hat) < 1e6
    return 0 if sound else events.DIVERGED


def follow_beside(b: Belief, w: Window, c: Coefficients) -> None:
    """The window followed the Kalman filter's bias, and the paper's observer has its own."""
    x, m, observer, d = b.nominal, b.motion, b.fixed_gain, b.disturbance
    apart = apply(m.rotation, subtract(observer.b_hat, x.bias))
    turn_frame(observer, from_rotation_vector(scale(apart, m.time)))
    weight = d.tolerance / (d.tolerance + d.departure) if c.mag_rejection else 1.0
    _pull_vectors(b, w, w.attitude, weight * weight, c)
    turn_frame(observer, multiply(x.attitude, conjugate(w.attitude)))
    if (b.rest.still and c.rest_detection) or not square(observer.b_hat) < DIVERGED_BIAS:
        observer.b_hat = x.bias


def _pull_vectors(b: Belief, w: Window, q: Quaternion, weight: float, c: Coefficients) -> None:
    alpha_m: Vector = scale(w.alpha_m, 1.0 / w.time)
    pull_tilt(b.fixed_gain, b.motion, alpha_m, q, c)
    if b.motion.has_field:
        pull_heading(b.fixed_gain, b.motion, weight, q, c)
