"""A velocity along axes of the body, from wheels or a Doppler log.

    v_m = k·e·(Rᵀ·v + ω × r) + noise

for each measured axis e, with the lever arm r and the scale k. The cruise measurement keeps the
other axes.
"""

import math
from dataclasses import dataclass, field

from vector_observer.core.algebra.matrix import apply_transposed, product, skew
from vector_observer.core.algebra.rows import put_block, put_column
from vector_observer.core.algebra.vector import (
    ZERO,
    Vector,
    add,
    add_scaled,
    apply,
    cross,
    dot,
    scale,
    square,
    subtract,
    transpose,
)
from vector_observer.core.filter.kalman import (
    Kalman,
    add_variance,
    add_variance_along,
    begin,
    project,
    reset,
    update,
)
from vector_observer.core.filter.measurements.aid import (
    Aid,
    arrive,
    is_used,
    noise_of,
    passes_gate,
    stated_or,
)
from vector_observer.core.filter.measurements.history import History, gained_since
from vector_observer.core.filter.measurements.rest import MOVING, STOPPED, UNTOLD
from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import (
    ATTITUDE,
    BIAS,
    BODY_SCALE,
    UNKNOWN_SPEED,
    VELOCITY,
    Nominal,
)
from vector_observer.core.intake.velocity import Velocimeter
from vector_observer.core.parameters.coefficients import GRAVITY, Coefficients

_NOISE = 0.05  # m/s, where none is stated
_LAG = 0.1  # s, by which a driver's averaging may delay it
_SCALE_ERROR = 0.03
_STANDING, _ROLLING = 0.01, 0.05  # m/s


@dataclass(slots=True)
class BodyVelocity:
    aid: Aid = field(default_factory=Aid)
    measured: Vector = ZERO  # 1 for each axis that the last sample had
    last: Vector = ZERO  # m/s, the last that passed the gate
    travel: int = UNTOLD


def start_body_velocity(k: Kalman, x: Nominal) -> None:
    x.body_scale = 1.0
    reset(k, BODY_SCALE, 1, _SCALE_ERROR * _SCALE_ERROR)


def measure_body_velocity(
    k: Kalman,
    x: Nominal,
    s: BodyVelocity,
    sensor: Velocimeter,
    h: History,
    m: Motion,
    alone: bool,
    c: Coefficients,
) -> None:
    """`alone` if there is no world velocity to say that this one is wrong."""
    (mx, vx, sx), (my, vy, sy), (mz, vz, sz) = _axis(sensor, 0), _axis(sensor, 1), _axis(sensor, 2)
    count, value = mx + my + mz, (vx, vy, vz)
    if count == 0.0:
        sensor.rejected += 1
        return
    speed, time, age = square(value), arrive(s.aid, m), m.now - sensor.time
    lx, ly, lz = scale(s.last if is_used(s.aid, m) else value, 1.0 / x.body_scale)
    s.measured = (mx, my, mz)
    s.travel = MOVING if speed > _ROLLING * _ROLLING else UNTOLD
    s.travel = STOPPED if speed < _STANDING * _STANDING else s.travel
    own = c.body_velocity_axes
    axes = (scale(own[0], mx), scale(own[1], my), scale(own[2], mz))
    level_axes = product(axes, transpose(m.last_rotation))
    since, acceleration = gained_since(h, m, age)
    then = apply_transposed(m.last_rotation, subtract(x.velocity, since))
    swing = cross(m.omega, add_scaled(c.body_velocity_position, then, age))
    expected_value = apply(axes, add(then, swing))
    innovation = subtract(scale(value, 1.0 / x.body_scale), expected_value)
    if alone and not is_used(s.aid, m):  # begin, or begin again: only its changes will count
        fall = GRAVITY * (m.now - s.aid.accepted)
        add_variance(k, ATTITUDE, 2, min(square(innovation) / (fall * fall), 0.01))
        x.velocity = add(x.velocity, apply_transposed(level_axes, innovation))
        for i in range(3):
            add_variance_along(k, VELOCITY, level_axes[i], UNKNOWN_SPEED * UNKNOWN_SPEED)
        innovation = ZERO

    jacobian = begin(k)
    put_block(jacobian, ATTITUDE, product(level_axes, skew((0.0, 0.0, GRAVITY * age))))
    put_block(jacobian, VELOCITY, level_axes)
    put_block(jacobian, BIAS, product(axes, skew(c.body_velocity_position)))
    # By the sample before: the noise of the IMU, or of this one, would be learnt as a scale.
    put_column(jacobian, BODY_SCALE, (mx * lx, my * ly, mz * lz))
    predicted = project(k)
    expected = (predicted[0][0] + predicted[1][1] + predicted[2][2]) / count
    size, stddev = dot(innovation, innovation), (sx * mx + sy * my + sz * mz) / count
    sensor.residual = math.sqrt(size)
    noise = noise_of(s.aid, stddev * stddev, time)
    noise += _LAG * _LAG * square(apply(level_axes, acceleration)) / count
    if passes_gate(s.aid, sensor, m, size / count, expected, noise, time):
        s.last = value
        noise += s.aid.outlier
        update(k, predicted, innovation, (noise, noise, noise))


def _axis(sensor: Velocimeter, i: int) -> Vector:
    """1 if it was measured, its value and its accuracy; else zeros."""
    stddev = stated_or(sensor.stddev[i], _NOISE)
    return ZERO if math.isnan(stddev + sensor.value[i]) else (1.0, sensor.value[i], stddev)
