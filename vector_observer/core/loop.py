"""The step over arrays of samples. It runs as it stands, or compiled by Numba."""

from typing import Any, NamedTuple

from vector_observer.core.filter.correction import Belief
from vector_observer.core.health import events
from vector_observer.core.health.findings import WITH_FIGURES
from vector_observer.core.intake.samples import NO_STAMP
from vector_observer.core.intake.screening import screen_mag
from vector_observer.core.parameters.coefficients import Coefficients
from vector_observer.core.step import Output, Tracker, attitude, settle, track, with_mag

AT_REST = 1 << 30  # in `Columns.flags`, beside the events
DISTURBED = 1 << 29


class Rows(NamedTuple):
    """The arrays of a Samples; lists in plain Python, where they are quicker to read."""

    stamp: Any
    gyr: Any
    acc: Any
    mag: Any
    mag_stamp: Any


class Columns(NamedTuple):
    quaternion: Any
    bias: Any
    tilt_stddev: Any
    heading_stddev: Any
    flags: Any


def run_rows(
    t: Tracker, belief: Belief, output: Output, c: Coefficients, rows: Rows, out: Columns, row: int
) -> tuple[Tracker, Belief, Output, int]:
    """Fill `out` from `row` on. Gives the state and the next row.

    It stops early after an event whose words need the belief of that moment.
    """
    stamp, gyr, acc, mag, mag_stamp = rows
    quaternion, bias, tilt_stddev, heading_stddev, flags = out
    for i in range(row, len(stamp)):
        of_mag = 0
        if mag_stamp[i] != NO_STAMP:
            sensor, of_mag = screen_mag(t.mag, mag_stamp[i], (mag[i][0], mag[i][1], mag[i][2]), c)
            t = with_mag(t, sensor)
        rate, force = (gyr[i][0], gyr[i][1], gyr[i][2]), (acc[i][0], acc[i][1], acc[i][2])
        t, found, due = track(t, belief, stamp[i], NO_STAMP, rate, force, c)
        if due:
            t, belief, output, more = settle(t, belief, output, c)
            found |= more

        quaternion[i, 0], quaternion[i, 1], quaternion[i, 2], quaternion[i, 3] = attitude(t, output)
        bias[i, 0], bias[i, 1], bias[i, 2] = belief.b_hat
        tilt_stddev[i], heading_stddev[i] = output.tilt_stddev, output.heading_stddev
        status = AT_REST if belief.rest.verdict.still else 0
        status |= DISTURBED if belief.conditions.active & events.MAG_DISTURBED else 0
        flags[i] = found | of_mag | status
        if found & WITH_FIGURES:
            return t, belief, output, i + 1
    return t, belief, output, len(stamp)
