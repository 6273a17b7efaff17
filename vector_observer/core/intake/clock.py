"""From stamps, which may be absent, repeated, late or stepped, to the time that a sample covers."""

from typing import NamedTuple

from vector_observer.core.health import events
from vector_observer.core.intake.samples import NO_STAMP

STAMP_LIMIT = 2**62 - 1  # ns; the difference of two stamps must fit 64 bits

_LONGEST_BURST = 32  # more samples than this on one stamp: the stamps are stuck
_ZERO_BURST = 8  # the same for the stamp 0
_LATE_RUN = 3  # this many late samples in a row: the clock has gone back
_SHORTEST_GAP = 0.15  # s
_GAP_PERIODS = 5.0
SLOWEST_PERIOD = 2.5  # s
LONGEST_GAP = 600.0  # s; beyond it the clock was set, and no time has passed
_SMALL_STEP = 1.0  # s; a clock that goes back by less keeps the estimate


class Clock(NamedTuple):
    stamp: int  # ns, of the last sample used
    arrival: int  # ns, of the same
    origin: int  # ns, the first stamp since the last start
    period: float  # s, the mean time between samples; 0 until known
    lead: float  # s that samples of a burst have used beyond `stamp`
    shared: int  # samples on `stamp` after the first, repeats included: a burst at rest has them
    late: int  # late samples in a row
    gap: float  # s, the last interval if it was a gap, else 0


def start_clock(stamp: int, arrival: int, period: float) -> Clock:
    return Clock(stamp, arrival, stamp, period, 0.0, 0, 0, 0.0)


def mean_period(period: float, interval: float) -> float:
    """A sensor's running mean of the time between samples, 0 at first, after one more."""
    return period + 0.1 * (interval - period) if period > 0.0 else interval


def tick(
    clock: Clock, stamp: int, arrival: int, same_values: bool, constant_dt: float
) -> tuple[Clock, float, int]:
    """The clock after a sample, the seconds that the sample covers, and the events."""
    interval = (stamp - clock.stamp) * 1e-9
    if interval == 0.0:
        return _same_stamp(clock, arrival, same_values, constant_dt)
    if constant_dt > 0.0:
        return _moved(clock, stamp, arrival, constant_dt, 0.0), constant_dt, 0
    if interval < 0.0:
        return _earlier_stamp(clock, stamp, arrival)
    if interval > max(_SHORTEST_GAP, _GAP_PERIODS * clock.period):
        return _distant_stamp(clock, stamp, arrival)
    each = interval / (1 + clock.shared) if clock.shared else interval
    period = mean_period(clock.period, each)
    dt = interval - clock.lead if clock.lead < interval else 0.0
    return _moved(clock, stamp, arrival, period, 0.0), dt, 0


def _moved(clock: Clock, stamp: int, arrival: int, period: float, gap: float) -> Clock:
    return Clock(stamp, arrival, clock.origin, period, 0.0, 0, 0, gap)


def _counted(clock: Clock, more_shared: int, more_late: int) -> Clock:
    stamp, arrival, origin, period, lead, shared, late, gap = clock
    return Clock(stamp, arrival, origin, period, lead, shared + more_shared, late + more_late, gap)


def _same_stamp(
    clock: Clock, arrival: int, same_values: bool, constant_dt: float
) -> tuple[Clock, float, int]:
    """A repeat, a member of a burst, or a driver that does not stamp."""
    stuck = clock.shared >= _LONGEST_BURST
    has_arrival = arrival != NO_STAMP and clock.arrival != NO_STAMP
    found = events.NO_STAMPS if stuck or (clock.stamp == 0 and clock.shared >= _ZERO_BURST) else 0
    dt = clock.period
    if (stuck or clock.stamp == 0) and (has_arrival or constant_dt > 0.0):
        waited = (arrival - clock.arrival) * 1e-9 if has_arrival else 0.0
        dt = waited if 0.0 <= waited <= SLOWEST_PERIOD else dt
    elif same_values and not (stuck and clock.stamp == 0):
        return _counted(clock, 1, 0), 0.0, events.REPEATED
    elif stuck:
        return clock, 0.0, events.NO_TIME
    elif clock.shared >= 1 and clock.stamp != 0:
        found = events.BURST
    if constant_dt > 0.0:
        dt = constant_dt
    period = mean_period(clock.period, dt)
    lead, shared = clock.lead + dt, clock.shared + 1
    return Clock(clock.stamp, arrival, clock.origin, period, lead, shared, 0, 0.0), dt, found


def _earlier_stamp(clock: Clock, stamp: int, arrival: int) -> tuple[Clock, float, int]:
    """One late message, a small correction of the clock, or a recording that starts again."""
    back = (clock.stamp - stamp) * 1e-9
    if back > _SMALL_STEP and 0.0 <= (clock.origin - stamp) * 1e-9 < 0.1:
        return start_clock(stamp, arrival, 0.0), 0.0, events.RESTART
    if clock.late + 1 < _LATE_RUN:
        return _counted(clock, 0, 1), 0.0, events.LATE
    if back > _SMALL_STEP and clock.gap < back - _SMALL_STEP:
        return start_clock(stamp, arrival, 0.0), 0.0, events.RESTART
    # A small step, or the return from a single stamp far in the future.
    dt = _LATE_RUN * clock.period
    return _moved(clock, stamp, arrival, clock.period, 0.0), dt, events.CLOCK_BACK


def _distant_stamp(clock: Clock, stamp: int, arrival: int) -> tuple[Clock, float, int]:
    """A slow stream, a gap, or a clock that was set forward."""
    interval = (stamp - clock.stamp) * 1e-9
    again = 0.7 * clock.gap < interval < 1.4 * clock.gap
    if interval <= SLOWEST_PERIOD and (clock.period == 0.0 or again):
        return _moved(clock, stamp, arrival, interval, 0.0), interval, 0
    found = events.GAP if interval <= LONGEST_GAP else events.CLOCK_FORWARD
    return _moved(clock, stamp, arrival, clock.period, interval), clock.period, found
