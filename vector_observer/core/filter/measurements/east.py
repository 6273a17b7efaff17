"""Z, true east in the level frame, which a world velocity shows whenever the vehicle accelerates.

Z is held as a free vector, as the paper's are, so every measurement is linear in it and no first
yaw is wrong. That its length is 1 is put back afterwards: see `hold_length`.
"""

import math

from vector_observer.core.algebra.matrix import diagonal
from vector_observer.core.algebra.rows import part, put_block, put_column
from vector_observer.core.algebra.vector import (
    ZERO,
    Vector,
    add,
    level_square,
    scale,
    subtract,
    unit,
)
from vector_observer.core.filter.kalman import (
    Kalman,
    add_noise,
    begin,
    project,
    reset,
    update,
    variance_of,
    variance_towards,
    withdraw,
)
from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import (
    BIAS,
    EAST,
    FIELD,
    LONG_MANOEUVRE,
    NONLINEAR,
    SURE_TILT,
    VELOCITY,
    YAW,
    Nominal,
)

_KNOWN = 0.3  # rad, the standard deviation at which Z counts as a heading
_SLACK = 0.005  # of the length, less than the error of an accelerometer's scale
_COMPASS = 0.35  # rad, a large declination or a disturbed field


def clear_east(k: Kalman, x: Nominal) -> None:
    """The mean and the variance of a unit vector that may point anywhere."""
    x.east = ZERO
    reset(k, EAST, 2, 0.5)


def point_east(k: Kalman, x: Nominal, direction: Vector) -> None:
    """Start again from a rough direction."""
    x.east = scale(unit(direction), math.sqrt(1.0 - 2.0 * _COMPASS * _COMPASS))
    reset(k, EAST, 2, _COMPASS * _COMPASS)


def to_level(x: Nominal, v: Vector) -> Vector:
    """Z·v."""
    cosine, sine, _ = x.east
    return (cosine * v[0] - sine * v[1], sine * v[0] + cosine * v[1], v[2])


def is_east_known(k: Kalman, x: Nominal) -> bool:
    variance = variance_of(k, EAST) + variance_of(k, EAST + 1)
    return max(variance, 1.0 - level_square(x.east)) < 2.0 * _KNOWN * _KNOWN


def is_east_rough(k: Kalman) -> bool:
    """Whether it rests on so little acceleration that one good stride can outweigh it."""
    return variance_of(k, EAST) > SURE_TILT * SURE_TILT


def length_misfit(k: Kalman, x: Nominal, innovation: Vector) -> tuple[float, float]:
    """For the velocity just projected: the square of what no Z of length 1 would explain, and the
    part of the prediction's variance that is due to Z. Both are per component.

    A free Z explains any jump of the velocity, by being 0.
    """
    variance = 0.5 * (variance_of(k, EAST) + variance_of(k, EAST + 1)) + 1e-12
    (xx, xy, _), (yx, yy, _) = part(k.spread, 0, EAST), part(k.spread, 1, EAST)
    lever = (0.5 * (xx + yy) / variance, 0.5 * (yx - xy) / variance, 0.0)  # m/s that Z multiplies
    felt = math.sqrt(level_square(add(innovation, to_level(x, lever))))
    misfit = felt - math.sqrt(level_square(lever))
    return 0.5 * misfit * misfit, level_square(lever) * variance


def hold_length(k: Kalman, x: Nominal, most: float) -> None:
    """Bring the mean of |Z|² back to 1, by taking in or withdrawing the measurement Z = 0.

    That measurement is equally likely at every point of the unit circle, so it says nothing of the
    direction. Noise in a velocity has the same form, as it multiplies Z, and would shrink it.
    `most` is the most information to withdraw: more would force a faulty velocity on the tilt.
    """
    (xx, xy, _), yy = part(k.covariance, EAST, EAST), variance_of(k, EAST + 1)
    mean, size = 0.5 * abs(xx + yy), level_square(add(x.east, part(k.error, 0, EAST)))
    excess = mean + math.sqrt(mean * mean + size) - 1.0  # Z and P are to be divided by 1 + excess
    if abs(excess) < _SLACK:
        return
    jacobian = begin(k)
    jacobian[0, EAST] = jacobian[1, EAST + 1] = 1.0
    predicted, widest = project(k), mean + math.hypot(xx - mean, xy)
    noise = (widest + 1e-12) / (abs(excess) + 1e-12)
    if excess > 0.0:
        update(k, predicted, scale(x.east, -1.0), (noise, noise, 1.0))
    else:
        noise = max(noise, 1.0 / most)
        withdraw(k, predicted, scale(x.east, -1.0), (noise, noise, 1.0))


def let_east_drift(k: Kalman, m: Motion, velocity: Vector, time: float) -> None:
    """A bias turns the unknown part of Z too, which the linear model leaves out.

    The estimated velocity moves with Z·`velocity`, so that the drift shows nothing by itself.
    """
    turn = variance_towards(k, BIAS, m.rotation[2]) * LONG_MANOEUVRE * time
    variance = turn * variance_of(k, EAST)
    effects, (x, y, _) = begin(k), velocity
    effects[0, EAST] = effects[1, EAST + 1] = 1.0
    put_block(effects, VELOCITY, ((x, y, 0.0), (-y, x, 0.0), ZERO))
    add_noise(k, diagonal(variance, variance, 0.0))


def guess_east(k: Kalman, x: Nominal, declination: float) -> bool:
    """Take the field for a rough north, if its direction is known. Gives whether it was."""
    if variance_of(k, FIELD) > NONLINEAR * NONLINEAR:
        return False
    angle = x.field_angle + declination
    east, noise = (math.cos(angle), math.sin(angle), 0.0), _COMPASS * _COMPASS
    jacobian = begin(k)
    jacobian[0, EAST] = jacobian[1, EAST + 1] = 1.0
    put_column(jacobian, YAW, (-east[1], east[0], 0.0))
    put_column(jacobian, FIELD, (east[1], -east[0], 0.0))
    update(k, project(k), subtract(east, x.east), (noise, noise, 1.0))
    hold_length(k, x, math.inf)
    return True
