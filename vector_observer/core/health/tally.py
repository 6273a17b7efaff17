"""The state of the input and of the estimate, for people to read."""

from __future__ import annotations

from dataclasses import dataclass

from vector_observer.core.filter.correction import Belief
from vector_observer.core.health import events
from vector_observer.core.health.findings import (
    CODES,
    ROOT_CAUSES,
    SKIP_CAUSES,
    describe,
    describe_frames,
)
from vector_observer.core.parameters.values import Parameters
from vector_observer.core.step import Output, Tracker

_RECENT = 5.0  # s for which an event counts as active
_SETTLED_TILT, _SETTLED_HEADING = 0.05, 0.2  # rad of standard deviation
_SETTLING = 1.0  # s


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


class Tally:
    """Counts the events of a stream."""

    def __init__(self) -> None:
        self.imu_samples = 0
        self.mag_samples = 0
        self.frames = ("", "")
        self._counts: dict[int, int] = {}
        self._latest: dict[int, int] = {}  # imu_samples when each event last happened
        self._messages: dict[int, str] = {}

    def record(self, found: int, belief: Belief, times: int = 1, ago: int = 0) -> None:
        """The events `found` happened `times` times, the last of them `ago` samples ago."""
        while found:
            event = found & -found
            found ^= event
            self._counts[event] = self._counts.get(event, 0) + times
            self._latest[event] = max(self._latest.get(event, 0), self.imu_samples - ago)
            self._messages[event] = describe(event, belief)

    def health(self, t: Tracker, belief: Belief, output: Output, p: Parameters) -> Health:
        lasting = belief.conditions.active
        has_mag = p.use_mag and belief.compass.unit > 0.0 and not lasting & events.MAG_SILENT
        imu_rate = 1.0 / t.clock.period if t.clock.period > 0.0 else 0.0
        recent = self.imu_samples - _RECENT * (imu_rate or 100.0)
        findings = [
            Finding(
                CODES[event],
                self._messages[event],
                count,
                bool(lasting & event)
                if events.MAG_SILENT <= event <= events.GYRO_UNITS
                else self._latest[event] > recent,
            )
            for event, count in sorted(
                self._counts.items(), key=lambda item: (not item[0] & ROOT_CAUSES, item[0])
            )
        ]
        imu_frame, mag_frame = (frame.lstrip("/") for frame in self.frames)
        unmounted = p.use_mag and not any(p.mag_mounting)
        if imu_frame and mag_frame and imu_frame != mag_frame and unmounted:
            findings.append(Finding("mag_frame", describe_frames(imu_frame, mag_frame), 1, True))
        settled = p.orientation_stddev > 0.0 or (
            output.tilt_stddev < _SETTLED_TILT
            and (output.heading_stddev < _SETTLED_HEADING or not has_mag)
        )
        return Health(
            imu_rate=imu_rate,
            mag_rate=1.0 / t.mag.period if has_mag and t.mag.period > 0.0 else 0.0,
            imu_samples=self.imu_samples,
            mag_samples=self.mag_samples,
            skipped={code: self._counts[e] for e, code in SKIP_CAUSES.items() if e in self._counts},
            restarts=self._counts.get(events.RESTART, 0),
            gaps=self._counts.get(events.GAP, 0),
            at_rest=belief.rest.verdict.still,
            mag_disturbed=bool(lasting & events.MAG_DISTURBED),
            converged=settled and belief.conditions.age > _SETTLING,
            field_strength=sum(x * x for x in t.mag.field) ** 0.5,
            findings=tuple(findings),
        )
