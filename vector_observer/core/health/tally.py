"""The count of each event, and the report that a user gets."""

from dataclasses import dataclass, field

from vector_observer.core.algebra.arrays import Floats
from vector_observer.core.dialect import seldom, zeros
from vector_observer.core.intake import events


@dataclass(slots=True)
class Counts:
    """How often each event has happened, and when last."""

    imu_samples: int = 0
    mag_samples: int = 0
    times: Floats = field(default_factory=zeros(events.BITS))  # by the event's bit
    latest: Floats = field(default_factory=zeros(events.BITS))  # `imu_samples` then


@seldom
def count_events(counts: Counts, found: int) -> None:
    bit = 0
    while found:
        if found & 1:
            counts.times[bit] += 1.0
            counts.latest[bit] = counts.imu_samples
        empty = 1 if found & 0xF else 4
        found >>= empty
        bit += empty


@dataclass(frozen=True)
class Finding:
    """Something wrong with the input. It stays listed; `active` says whether it holds now."""

    code: str
    message: str  # the cause and the remedy
    count: int  # samples, or episodes of a lasting condition
    active: bool


@dataclass(frozen=True)
class VelocityHealth:
    """Of a world or a body velocity."""

    rate: float  # Hz, by the stamps; 0 until known
    samples: int
    rejected: int  # samples that were not used
    used: bool  # whether any sample has been
    delay: float  # s, as learnt; 0 for a body velocity
    scale: float  # reading per true speed, as learnt; 1 for a world velocity


@dataclass(frozen=True)
class Health:
    imu_rate: float  # Hz, by the stamps; 0 until known
    mag_rate: float
    imu_samples: int
    mag_samples: int
    skipped: dict[str, int]  # samples, by cause
    restarts: int
    gaps: int
    at_rest: bool
    mag_disturbed: bool
    converged: bool
    field_strength: float  # calibrated, in the unit received
    findings: tuple[Finding, ...]
    world_velocity: VelocityHealth | None = None  # None until a sample has come
    body_velocity: VelocityHealth | None = None
    true_north: bool = False  # whether a world velocity has given the heading
    declination: float | None = None  # rad, east positive, once learnt from a world velocity
