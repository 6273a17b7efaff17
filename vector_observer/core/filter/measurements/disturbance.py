"""How far the field has departed from the one learnt, and what a lasting departure means.

No refusal lasts. A new field is adopted once it has held for longer than a magnet takes to pass,
and one that never holds is adopted in the end too. One that moves with the body is new iron.
"""

import math
from dataclasses import dataclass

from vector_observer.core.algebra.vector import (
    ZERO,
    Vector,
    add,
    blend,
    level_square,
    norm,
    square,
    subtract,
)
from vector_observer.core.filter.motion import Motion
from vector_observer.core.filter.nominal import (
    LARGEST_BIAS,
    LONG_MANOEUVRE,
    MANOEUVRE,
    MOMENT,
    SIGNIFICANT,
    share,
    wrap,
)
from vector_observer.core.parameters.coefficients import Coefficients

_RISE = 0.062  # s, for the departure
_SWING = 0.33  # rad of heading that the field may be off in ordinary use
_SWING_WEIGHT = 3.6  # beyond that, a swing counts this much more than a change of dip or strength
_ALLOWANCE = 2.2  # variances of the tilt and of the iron that are no disturbance
_TURNING = 0.1  # (rad/s)², from which the body counts as turning
_ADOPTION = 30.0  # s, at rest; turning halves it
_YOUNG_PATIENCE = 8.0  # s of refusal that each second of a field's age earns it
_LONGEST_REFUSAL = 120.0  # s
_NEW_IRON = 0.34  # 1/s, of the square of a change that goes on while turning
_GROSS = 0.3  # of the field's strength
_PROOF = 2.0 * math.tau  # rad of turning, in which a new heading that was wrong would show


@dataclass(slots=True)
class Disturbance:
    """Distances are squares, in units of the field's strength."""

    age: float = 0.0  # s since the first sample
    recent: Vector = ZERO  # the field's mean over a moment
    strength: float = 0.0  # its length as measured, the mean while undisturbed
    scatter: float = 0.0  # and the variance
    departure: float = 0.0  # smoothed
    tolerance: float = 1.0
    misfit: float = 0.0  # the part that no error of heading explains, at its peak and then fading
    disturbed: bool = False  # refused, by more than an error of the attitude would explain
    refused: float = 0.0  # s
    candidate: Vector = ZERO  # the refused field's horizontal and vertical parts
    held: float = 0.0  # s for which they have stayed the same
    ironless: float = 0.0  # s for which the field has fitted far better without the iron
    angle: float = 0.0  # rad from the learnt north to the last sample's
    swing_rate: float = 0.0  # rad/s at which that grows
    wound: float = 0.0  # rad, its sum lately, as far as a bias could be the cause
    astray: float = 0.0  # s for which the field has swung though its strength and dip are right
    doubt: float = 0.0  # rad², by which the heading has been or may be thrown over


def watch_departure(
    s: Disturbance,
    m: Motion,
    time: float,
    innovation: Vector,
    angle: float,
    beta: Vector,
    variances: Vector,
    c: Coefficients,
) -> None:
    """`variances` are those of the innovation's first part, of the tilt and of the iron."""
    (sideways, outwards, upwards), (expected, tilt, iron) = innovation, variances
    moment = share(time, MOMENT)
    misfit = outwards * outwards + upwards * upwards
    swing = sideways * sideways - _SWING * _SWING * level_square(beta)
    distance = misfit + _SWING_WEIGHT * max(swing - 9.0 * expected, 0.0)
    s.age += time
    s.recent = blend(s.recent, m.beta_m, moment)
    rising = distance > s.departure
    s.departure += (distance - s.departure) * (share(time, _RISE) if rising else moment)
    s.misfit = max(misfit, (1.0 - moment) * s.misfit)
    unmoved = c.mag_tolerance * c.mag_tolerance + _ALLOWANCE * tilt
    s.tolerance = unmoved + _ALLOWANCE * iron * _turning(m)
    s.refused = s.refused + time if s.departure > s.tolerance else 0.0

    stronger = abs(square(m.beta_m) - square(beta)) > _GROSS * _GROSS * 2.0 * square(beta)
    stronger = _has_strength_changed(s, norm(m.beta_body), time) and stronger
    turned = misfit + max(swing, 0.0) > _GROSS * _GROSS + 9.0 * (expected + tilt)
    gross = stronger or (turned and s.age > LONG_MANOEUVRE)  # before, the start may be to blame
    s.disturbed = s.departure > 2.0 * s.tolerance and (s.disturbed or gross)

    s.swing_rate += (wrap(angle - s.angle) - s.swing_rate * time) / (time + MANOEUVRE)
    s.angle = angle
    winding = max(min(s.swing_rate, LARGEST_BIAS), -LARGEST_BIAS)
    s.wound += (winding - s.wound / _LONGEST_REFUSAL) * time
    astray = swing > 0.0 and s.misfit < unmoved
    s.astray = s.astray + time if astray else max(s.astray - 0.5 * time, 0.0)
    s.doubt *= 1.0 - min(math.sqrt(m.spin) * time / _PROOF, 1.0)


def _has_strength_changed(s: Disturbance, strength: float, time: float) -> bool:
    """Beyond its noise, and as measured: a learnt field may be at fault itself."""
    change = (strength - s.strength) * (strength - s.strength)
    changed = s.age > time and change > 2.0 * SIGNIFICANT * s.scatter
    if not s.disturbed:
        recent = max(time / s.age, share(time, LONG_MANOEUVRE))
        s.scatter += (change - s.scatter) * recent if s.age > time else 0.0
        s.strength += (strength - s.strength) * recent
    return changed


def _turning(m: Motion) -> float:
    return m.spin / (m.spin + _TURNING)


def has_held(s: Disturbance, m: Motion, time: float, angle: float) -> bool:
    """Whether the refused field is now the one to go by."""
    if s.refused == 0.0:
        s.held = 0.0
        return False
    parts = (0.0, math.sqrt(level_square(m.beta_m)), m.beta_m[2])
    s.held += time * (1.0 + _turning(m))
    if square(subtract(parts, s.candidate)) > s.tolerance:
        s.candidate, s.held = parts, 0.0
    else:
        s.candidate = blend(s.candidate, parts, time / s.held)
    patience = min(1.0 + _YOUNG_PATIENCE * (s.age - s.refused), _ADOPTION)
    if s.held <= patience and s.refused <= _LONGEST_REFUSAL:
        return False
    s.departure = s.refused = s.held = s.astray = 0.0
    s.disturbed, s.doubt = False, max(s.doubt, angle * angle)
    return True


def iron_change(s: Disturbance, m: Motion, time: float) -> float:
    """The variance to add to the iron, for a refused field that changes as the body turns."""
    if s.refused <= min(MANOEUVRE, s.age / _YOUNG_PATIENCE):
        return 0.0
    change = min(square(subtract(m.beta_m, s.recent)), _GROSS * _GROSS)
    return _NEW_IRON * time * change * m.spin / (m.spin + 1.0)


def has_iron_gone(s: Disturbance, m: Motion, time: float, beta: Vector, iron: Vector) -> bool:
    """Whether what was learnt has been taken away, as a payload or a magnet. All are level."""
    apart = subtract(m.beta_m, beta)
    fits_without = square(iron) > s.tolerance and 9.0 * square(add(apart, iron)) < square(apart)
    s.ironless = s.ironless + time if fits_without else 0.0
    if s.ironless <= 2.0 * _RISE:
        return False
    s.departure = s.refused = s.ironless = 0.0
    return True
