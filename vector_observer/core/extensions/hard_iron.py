"""The magnetometer's offset h, learnt while turning.

In the level frame a sample reads β + R·h. Taking the recent mean off both sides removes β, so
the fit needs no heading and learns nothing from a body that does not turn.
"""

from typing import NamedTuple

from vector_observer.core.coefficients import Coefficients
from vector_observer.core.least_squares import Fit, observe
from vector_observer.core.vector import (
    ZERO,
    ZERO_MATRIX,
    Matrix,
    Vector,
    add,
    add_diagonal,
    apply,
    blend,
    blend_matrices,
    square,
    subtract,
)
from vector_observer.core.window import Field

_MEMORY = 2.0  # s, of the recent mean
_NOISE = 0.06  # field·√s
_OUTLIER = 0.3  # s; a large change is less likely to be iron
_DRIFT = 2e-4  # field/√s
_JUMP = 0.06  # 1/√s; a disturbance that stays while turning may be new iron
_STALE_TIME = 0.3  # s


class Iron(NamedTuple):
    offset: Vector  # ĥ, body axes, in units of the field's strength
    covariance: Matrix
    recent_field: Vector
    recent_rotation: Matrix
    past_rotation: Matrix  # the mean R of the samples that made β̂
    stale: float  # s for which the field has fitted better without ĥ


def start_iron(field: Field, c: Coefficients) -> Iron:
    covariance = add_diagonal(ZERO_MATRIX, c.hard_iron_stddev * c.hard_iron_stddev)
    return Iron(ZERO, covariance, field.beta_m, field.rotation, field.rotation, 0.0)


def without_offset(iron: Iron, field: Field) -> Field:
    """The field as it would be with ĥ = 0."""
    beta_m = add(field.beta_m, apply(field.rotation, iron.offset))
    return Field(field.interval, field.beta_body, beta_m, field.rotation)


def is_gone(iron: Iron) -> bool:
    """Whether what was learnt has been taken away, as a payload or a magnet."""
    return iron.stale > _STALE_TIME


def learn_iron(
    iron: Iron, field: Field, beta_hat: Vector, disturbance: float, doubt: float, gain: float
) -> tuple[Iron, Vector]:
    """The new estimate, and what its change takes off β̂.

    `disturbance` is the square of a departure seen while turning, `doubt` the variance of the
    attitude, and `gain` the share that this sample has in β̂.
    """
    time = min(field.interval, 1.0)
    change = subtract(field.beta_m, iron.recent_field)
    variance = (_NOISE * _NOISE + _OUTLIER * square(change) + doubt) / time
    growth = time * (_DRIFT * _DRIFT + _JUMP * _JUMP * disturbance)
    fit = Fit(ZERO, add_diagonal(iron.covariance, growth))
    fit = observe(fit, subtract(field.rotation[0], iron.recent_rotation[0]), change[0], variance)
    fit = observe(fit, subtract(field.rotation[1], iron.recent_rotation[1]), change[1], variance)
    fit = observe(fit, subtract(field.rotation[2], iron.recent_rotation[2]), change[2], variance)

    stale = 0.0
    if square(iron.offset) > 0.01:
        bare = square(subtract(without_offset(iron, field).beta_m, beta_hat))
        if 9.0 * bare < square(subtract(field.beta_m, beta_hat)):
            stale = iron.stale + time

    share = time / (time + _MEMORY)
    rotation = blend_matrices(iron.recent_rotation, field.rotation, share)
    recent = subtract(blend(iron.recent_field, field.beta_m, share), apply(rotation, fit.step))
    past = blend_matrices(iron.past_rotation, field.rotation, gain)
    learnt = Iron(add(iron.offset, fit.step), fit.covariance, recent, rotation, past, stale)
    return learnt, apply(past, fit.step)
