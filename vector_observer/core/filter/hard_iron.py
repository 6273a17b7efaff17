"""The magnetometer's offset h, learnt while turning.

In the level frame a sample reads β + R·h. Taking the recent mean off both sides removes β, so
the fit needs no heading and learns nothing from a body that does not turn.
"""

from typing import NamedTuple

from vector_observer.core.algebra.least_squares import Fit, observe, variance_along
from vector_observer.core.algebra.vector import (
    ZERO,
    ZERO_MATRIX,
    Matrix,
    Vector,
    add,
    add_diagonal,
    apply,
    blend,
    blend_matrices,
    scale,
    square,
    subtract,
)
from vector_observer.core.intake.window import Field
from vector_observer.core.parameters.coefficients import Coefficients

_MEMORY = 2.5  # s, of the recent mean
_NOISE = 0.07  # field·√s
_SCATTER = 0.03  # of the field, from sample to sample
_OUTLIER = 6.0  # variances; a change beyond it is not the iron's
_DRIFT = 0.0004  # field/√s
_JUMP = 0.5  # 1/√s; changes that go on while turning may be new iron
_LEAST_CHANGE = 0.06  # of the field
_PATIENCE = 8.0  # s; a step in the world's field is forgotten sooner
_FORGETTING = 0.1  # rad²·s; so doubtful an attitude leaves no recent mean
_SMALL = 0.06  # of the field
_STALE_TIME = 0.3  # s


class Iron(NamedTuple):
    offset: Vector  # ĥ, body axes, in units of the field's strength
    fitted: Vector  # the same before it is shrunk
    covariance: Matrix
    recent_field: Vector
    recent_rotation: Matrix
    past_rotation: Matrix  # the mean R of the samples that made β̂
    changing: float  # s for which the field has kept changing
    stale: float  # s for which the field has fitted better without ĥ


def start_iron(field: Field, c: Coefficients) -> Iron:
    covariance = add_diagonal(ZERO_MATRIX, c.hard_iron_stddev * c.hard_iron_stddev)
    return Iron(ZERO, ZERO, covariance, field.beta_m, field.rotation, field.rotation, 0.0, 0.0)


def without_offset(iron: Iron, field: Field) -> Field:
    """The field as it would be with ĥ = 0."""
    beta_m = add(field.beta_m, apply(field.rotation, iron.offset))
    return Field(field.interval, field.beta_body, beta_m, field.rotation)


def is_gone(iron: Iron) -> bool:
    """Whether what was learnt has been taken away, as a payload or a magnet."""
    return iron.stale > _STALE_TIME


def learn_iron(
    iron: Iron, field: Field, beta_hat: Vector, spin: float, doubt: float, gain: float
) -> tuple[Iron, Vector]:
    """The new estimate, and what its change takes off β̂.

    `doubt` is the variance of the attitude, and `gain` the share that this sample has in β̂.
    """
    time = min(field.interval, 1.0)
    change = subtract(field.beta_m, iron.recent_field)
    unexplained = square(change) > _LEAST_CHANGE * _LEAST_CHANGE + doubt
    changing = min(max(iron.changing + (time if unexplained else -time), 0.0), 1.25 * _PATIENCE)
    growth = time * _DRIFT * _DRIFT
    if changing > _PATIENCE:
        growth += time * _JUMP * _JUMP * min(square(change), 0.05) * spin / (spin + 1.0)
    fit = Fit(subtract(iron.fitted, iron.offset), add_diagonal(iron.covariance, growth))
    x = subtract(field.rotation[0], iron.recent_rotation[0])
    y = subtract(field.rotation[1], iron.recent_rotation[1])
    z = subtract(field.rotation[2], iron.recent_rotation[2])
    expected = _SCATTER * _SCATTER + doubt + variance_along(fit.covariance, x)
    expected += variance_along(fit.covariance, y) + variance_along(fit.covariance, z)
    surprise = square(change) / (_OUTLIER * expected)
    variance = (_NOISE * _NOISE + doubt) * (1.0 + surprise * surprise) / time
    fit = observe(fit, x, change[0], variance)
    fit = observe(fit, y, change[1], variance)
    fit = observe(fit, z, change[2], variance)

    stale = 0.0
    if square(iron.offset) > 0.01:
        bare = square(subtract(without_offset(iron, field).beta_m, beta_hat))
        if 9.0 * bare < square(subtract(field.beta_m, beta_hat)):
            stale = iron.stale + time

    # Soft iron and an uneven field look like a small offset, which does more harm than good.
    fitted = add(iron.offset, fit.step)
    size = square(fitted) / (_SMALL * _SMALL)
    offset = scale(fitted, size * size / (1.0 + size * size))
    step = subtract(offset, iron.offset)

    share = max(time / (time + _MEMORY), doubt / (doubt + _FORGETTING))
    rotation = blend_matrices(iron.recent_rotation, field.rotation, share)
    recent = subtract(blend(iron.recent_field, field.beta_m, share), apply(rotation, step))
    past = blend_matrices(iron.past_rotation, field.rotation, gain)
    if unexplained and square(x) + square(y) + square(z) < square(change):
        past = ZERO_MATRIX  # no turn explains it, so any iron is new, and β̂ is free of it
    learnt = Iron(offset, fitted, fit.covariance, recent, rotation, past, changing, stale)
    return learnt, apply(past, step)
