"""The paper's observer, run beside the filter to find a bias that has misled it.

A bias that is far off spoils the tilt, the field and the iron together, and the filter then takes
its own error for a disturbance. The observer converges from any state, and uses nothing that the
filter has learnt. Its gains are high, so it follows every acceleration and every magnet: it is
believed only after half a turn of parting from the filter at a steady rate, through which the
field's strength and dip have stayed the same. Iron, a magnet or a banked turn would change those.

Its second vector is the field's horizontal part, γ = (β − (α·β)·α)/h, of length 1. That is as
constant in the world as β, and shows a turn about the vertical at any dip.
"""

import math
from dataclasses import dataclass

from vector_observer.core.algebra.matrix import apply_transposed
from vector_observer.core.algebra.rotation import Quaternion, from_rotation_vector, rotate
from vector_observer.core.algebra.vector import (
    ZERO,
    Vector,
    add_scaled,
    apply,
    blend,
    cross,
    dot,
    norm,
    scale,
    square,
    subtract,
)
from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import LARGEST_BIAS, MOMENT, SIGNIFICANT, share
from vector_observer.core.parameters.coefficients import GRAVITY

_BIAS_GAIN = 0.5  # 1/s, l/k; with k = 1/MOMENT the bias settles in seconds and hardly overshoots
_WIDEST = 3.0 * LARGEST_BIAS  # b̂ is held within it, so that no tumult can throw it out of reach


@dataclass(slots=True)
class Supervisor:
    alpha_hat: Vector = ZERO  # level frame
    gamma_hat: Vector = ZERO
    b_hat: Vector = ZERO
    # Means over a moment:
    bias: Vector = ZERO  # of b̂
    along: float = 0.0  # of α·β
    strength: float = 0.0  # of |β|
    # Since the observer was last in doubt:
    parted: float = 0.0  # rad by which it and the filter have turned apart
    first_along: float = 0.0
    first_strength: float = 0.0


def supervise(s: Supervisor, m: Motion, bias: Vector, beta: Vector, tolerance: float) -> None:
    """`bias` is the filter's. `beta` is in the level frame, and zero without a sample."""
    apart = apply(m.rotation, subtract(s.b_hat, bias))
    turn_vectors(s, from_rotation_vector(scale(apart, m.time)))
    alpha = scale(m.force, 1.0 / GRAVITY)
    step = scale(cross(s.alpha_hat, alpha), m.moment)
    s.alpha_hat = blend(s.alpha_hat, alpha, m.moment)
    if beta != ZERO:
        time, strength = min(m.field_interval, 1.0), norm(beta)
        pull = share(time, MOMENT)
        s.along += (dot(alpha, beta) - s.along) * pull
        s.strength += (strength - s.strength) * pull
        level = max(s.strength * s.strength - s.along * s.along, tolerance * tolerance)
        h = math.sqrt(level + 1e-12)
        gamma = scale(add_scaled(beta, alpha, -s.along), 1.0 / h)
        step = add_scaled(step, cross(s.gamma_hat, gamma), pull)
        s.gamma_hat = blend(s.gamma_hat, gamma, pull)
        _weigh(s, norm(apart), strength, h, time, tolerance)
    b_hat = add_scaled(s.b_hat, apply_transposed(m.rotation, step), _BIAS_GAIN)
    s.b_hat = scale(b_hat, _WIDEST / max(norm(b_hat), _WIDEST))
    s.bias = blend(s.bias, s.b_hat, m.moment)


def _weigh(
    s: Supervisor, rate: float, strength: float, h: float, time: float, tolerance: float
) -> None:
    """An acceleration a changes α·β by only h·a. Near a pole, a slight one outweighs h."""
    steady = SIGNIFICANT * square(subtract(s.b_hat, s.bias)) < rate * rate
    same = max(abs(s.along - s.first_along) / h, abs(strength - s.first_strength)) < tolerance
    s.parted += rate * time
    if not (steady and same and h > 2.0 * tolerance and norm(s.b_hat) < _WIDEST - LARGEST_BIAS):
        s.parted, s.first_along, s.first_strength = 0.0, s.along, s.strength


def turn_vectors(s: Supervisor, turn: Quaternion) -> None:
    s.alpha_hat, s.gamma_hat = rotate(turn, s.alpha_hat), rotate(turn, s.gamma_hat)


def overrules(s: Supervisor) -> bool:
    return s.parted > math.pi
