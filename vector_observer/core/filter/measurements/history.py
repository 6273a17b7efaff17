"""The velocity that the IMU has added up lately, to hold a late sample against its own time."""

from dataclasses import dataclass, field

from vector_observer.core.algebra.arrays import Floats
from vector_observer.core.algebra.rows import part
from vector_observer.core.algebra.vector import ZERO, Vector, add_scaled, scale, subtract
from vector_observer.core.dialect import zeros
from vector_observer.core.filter.motion import Motion

_ENTRIES, _SPACING = 32, 0.05  # and s between them at least: more than a sample's age and delay


@dataclass(slots=True)
class History:
    gained: Vector = ZERO  # m/s, level frame
    count: int = 0
    entries: Floats = field(default_factory=zeros(_ENTRIES, 4))  # `gained` and the time, as a ring


def note_window(h: History, m: Motion) -> None:
    began = m.now - m.time
    if h.count == 0 or began - float(h.entries[(h.count - 1) % _ENTRIES, 3]) > _SPACING:
        i = h.count % _ENTRIES
        h.entries[i, 0], h.entries[i, 1], h.entries[i, 2] = h.gained
        h.entries[i, 3] = began
        h.count += 1
    h.gained = add_scaled(h.gained, m.acceleration, m.time)


def gained_since(h: History, m: Motion, age: float) -> tuple[Vector, Vector]:
    """The change of velocity in the last `age` seconds, and the acceleration then."""
    then, later, at_later, i = m.now - age, m.now, h.gained, h.count - 1
    while i > max(h.count - _ENTRIES, 0) and float(h.entries[i % _ENTRIES, 3]) > then:
        later, at_later = float(h.entries[i % _ENTRIES, 3]), part(h.entries, i % _ENTRIES, 0)
        i -= 1
    span = max(later - float(h.entries[i % _ENTRIES, 3]), 1e-9)
    acceleration = scale(subtract(at_later, part(h.entries, i % _ENTRIES, 0)), 1.0 / span)
    return add_scaled(subtract(h.gained, at_later), acceleration, later - then), acceleration
