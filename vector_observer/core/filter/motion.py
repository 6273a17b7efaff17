"""What a window of IMU samples says of the motion, once the estimate has corrected them."""

from dataclasses import dataclass

from vector_observer.core.algebra.rotation import to_matrix
from vector_observer.core.algebra.vector import (
    IDENTITY_MATRIX,
    ZERO,
    Matrix,
    Vector,
    apply,
    scale,
    square,
    subtract,
)
from vector_observer.core.filter.nominal import MANOEUVRE, MOMENT, Nominal, share
from vector_observer.core.intake.window import FieldWindow, Window, mean_rotation
from vector_observer.core.parameters.coefficients import GRAVITY


@dataclass(slots=True)
class Motion:
    """Means over the window."""

    now: float = 0.0  # s, at its end
    time: float = 0.0  # s, its length
    moment: float = 0.0  # its share in a running mean over MOMENT
    manoeuvre: float = 0.0  # and over MANOEUVRE
    rotation: Matrix = IDENTITY_MATRIX  # body to level
    last_rotation: Matrix = IDENTITY_MATRIX  # the same at its end
    omega_m: Vector = ZERO  # rad/s, body axes, as measured
    omega: Vector = ZERO  # less the bias
    level_omega: Vector = ZERO  # the same in the level frame
    spin: float = 0.0  # |omega|²
    alpha_body: Vector = ZERO  # g, body axes, as measured
    force: Vector = ZERO  # m/s², level frame: the specific force
    acceleration: Vector = ZERO  # the same less gravity
    has_field: bool = False
    field_interval: float = 0.0  # s since the last window before it with a field
    beta_body: Vector = ZERO  # in units of the field's strength, as measured
    beta_m: Vector = ZERO  # level frame, less the iron


def describe_window(m: Motion, x: Nominal, w: Window, fields: FieldWindow, now: float) -> None:
    time, inverse = w.time, 1.0 / w.time
    m.now, m.time, m.moment, m.manoeuvre = now, time, share(time, MOMENT), share(time, MANOEUVRE)
    m.rotation = rotation = mean_rotation(w)
    m.last_rotation = to_matrix(w.attitude)
    m.omega_m = scale(w.omega_m, inverse)
    m.omega = omega = subtract(m.omega_m, x.bias)
    m.level_omega, m.spin = apply(rotation, omega), square(omega)
    m.alpha_body = scale(w.alpha_body, inverse)
    measured = scale(w.alpha_m, GRAVITY * x.accel_gain * inverse)
    m.force = fx, fy, fz = subtract(measured, apply(rotation, x.accel_offset))
    m.acceleration = (fx, fy, fz - GRAVITY)

    m.field_interval = time if m.has_field else m.field_interval + time
    m.has_field = fields.samples > 0.0
    each = 1.0 / max(fields.samples, 1.0)
    m.beta_body, m.beta_m = scale(fields.beta_body, each), scale(fields.beta_m, each)
