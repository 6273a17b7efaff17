"""One sample through the estimator: the one source that the node and batch work both run.

Everything from here down is pure functions on floats and tuples. The node calls them as plain
Python, and `compiled.py` hands the same functions to Numba.
"""

import math
from typing import NamedTuple

from vector_observer.core.algebra.rotation import (
    IDENTITY,
    Quaternion,
    from_euler,
    multiply,
    northing,
    overlap,
)
from vector_observer.core.algebra.vector import ZERO, Vector, blend, norm, scale, square, subtract
from vector_observer.core.filter.correction import (
    Belief,
    anchor,
    correct_belief,
    start_belief,
    uncertainty,
)
from vector_observer.core.filter.magnetic import Compass
from vector_observer.core.filter.recovery import missed_in_gap
from vector_observer.core.filter.second_order import ACCEL_AGE
from vector_observer.core.health import events
from vector_observer.core.intake.clock import STAMP_LIMIT, Clock, start_clock, tick
from vector_observer.core.intake.screening import (
    NO_IMU,
    NO_MAGNETOMETER,
    Imu,
    Magnetometer,
    calibrate_imu,
    restart_mag,
    screen_imu,
)
from vector_observer.core.intake.window import (
    EMPTY_FIELD_WINDOW,
    FieldWindow,
    Window,
    add_field,
    add_imu,
    open_window,
)
from vector_observer.core.parameters.coefficients import Coefficients

UNKNOWN_STDDEV = math.sqrt(3.3)  # rad, of an angle that could be anything
LONGEST_HOLD = 0.5  # s for which the first answers wait for a heading

_INSTANT = 1e-12  # s
_OLDEST_MAG = 0.5  # s; a sample further from the IMU's stamp is on another clock
_BRIDGED_GAP = 0.4  # s; the gyro's rate is held across gaps up to this long
_LARGEST_BIAS = 20.0  # rad/s; beyond it the estimate has diverged


class Carry(NamedTuple):
    """What brings a magnetometer sample from its own stamp to the present."""

    used: int  # Magnetometer.accepted when a sample was last taken
    age: float  # s, of that sample
    omega: Vector  # rad/s, the mean rate over about that time


class Tracker(NamedTuple):
    """All that changes at every sample."""

    ready: bool
    clock: Clock
    imu: Imu
    mag: Magnetometer
    carry: Carry
    window: Window
    fields: FieldWindow


class Output(NamedTuple):
    world: Quaternion  # from the level frame to the world
    tilt_stddev: float
    heading_stddev: float


def start(c: Coefficients) -> tuple[Tracker, Belief, Output]:
    """The state before any sample."""
    clock, carry = start_clock(0, 0, 0.0), Carry(0, 0.0, ZERO)
    window = open_window(IDENTITY)
    tracker = Tracker(False, clock, NO_IMU, NO_MAGNETOMETER, carry, window, EMPTY_FIELD_WINDOW)
    return tracker, start_belief(ZERO, c), Output(IDENTITY, math.pi, math.pi)


def attitude(t: Tracker, output: Output) -> Quaternion:
    """The estimate, from body to world."""
    return multiply(output.world, t.window.attitude)


def with_mag(t: Tracker, mag: Magnetometer) -> Tracker:
    return Tracker(t.ready, t.clock, t.imu, mag, t.carry, t.window, t.fields)


def track(
    t: Tracker, belief: Belief, stamp: int, arrival: int, gyr: Vector, acc: Vector, c: Coefficients
) -> tuple[Tracker, int, bool]:
    """Take in an IMU sample. Gives the events, and whether `settle` must follow."""
    if not -STAMP_LIMIT <= stamp <= STAMP_LIMIT:
        return t, events.BAD_STAMP, False
    gyr, acc = calibrate_imu(gyr, acc, c)
    imu, found = screen_imu(t.imu, gyr, acc, t.clock.period)
    if found & events.SKIPPED:
        return Tracker(t.ready, t.clock, imu, t.mag, t.carry, t.window, t.fields), found, False
    clock, dt = start_clock(stamp, arrival, c.constant_dt), 0.0
    if t.ready:
        same = gyr == t.imu.gyr and acc == t.imu.acc
        clock, dt, timing = tick(t.clock, stamp, arrival, same, c.constant_dt)
        found |= timing
    if found & events.SKIPPED:
        return Tracker(t.ready, clock, t.imu, t.mag, t.carry, t.window, t.fields), found, False
    if not t.ready or found & events.RESTART or imu.unit.inverse != t.imu.unit.inverse:
        return Tracker(False, clock, imu, t.mag, t.carry, t.window, t.fields), found, True

    window, fields, b_hat = t.window, t.fields, belief.b_hat
    lost = norm(gyr) * dt if imu.flat > 1 and c.recovery else 0.0
    if found & events.GAP:
        window = _bridge(window, t.imu.gyr, gyr, b_hat, clock.gap - dt)
        fields = EMPTY_FIELD_WINDOW
    age = min(0.5 * dt, ACCEL_AGE) if c.second_order else 0.0
    window = add_imu(window, gyr, scale(acc, imu.unit.inverse), b_hat, dt, age, lost)

    omega = subtract(gyr, b_hat)
    if t.carry.age > dt:
        omega = blend(t.carry.omega, omega, 2.0 * dt / (t.carry.age + dt))
    used = t.mag.accepted if found & events.GAP else t.carry.used  # one from the gap is of no use
    t = Tracker(True, clock, imu, t.mag, Carry(used, t.carry.age, omega), window, fields)
    due = window.time > max(c.correction_period - 1e-9, _INSTANT)
    if t.mag.accepted == used:
        return t, found, due
    if used == 0 or t.mag.unit.inverse != belief.compass.unit:
        return t, found, True  # `settle` starts β̂ from it

    age = (stamp - t.mag.stamp) * 1e-9
    if abs(age) > _OLDEST_MAG:
        age = 0.0
        if not found & (events.NO_STAMPS | events.CLOCK_FORWARD):
            found |= events.MAG_CLOCK
    return _take_mag(t, belief.compass, age, c), found, due


def _take_mag(t: Tracker, compass: Compass, age: float, c: Coefficients) -> Tracker:
    """Add the waiting sample, which is `age` seconds old by its stamp, to the window."""
    age += compass.latency.seconds if c.mag_latency else 0.0
    offset = compass.iron.offset if c.hard_iron else ZERO
    beta, omega = scale(t.mag.field, t.mag.unit.inverse), t.carry.omega
    fields = add_field(t.fields, t.window.attitude, beta, offset, scale(omega, age))
    return Tracker(True, t.clock, t.imu, t.mag, Carry(t.mag.accepted, age, omega), t.window, fields)


def _bridge(w: Window, before: Vector, after: Vector, b_hat: Vector, gap: float) -> Window:
    """Cross a gap. The sums from before it may be in another level frame, and are dropped."""
    lost = missed_in_gap(subtract(before, b_hat), subtract(after, b_hat), gap)
    turned = w.attitude
    if gap < _BRIDGED_GAP:
        turned = add_imu(w, blend(before, after, 0.5), ZERO, b_hat, gap, 0.0, 0.0).attitude
    return Window(turned, turned, 0.0, ZERO, ZERO, ZERO, w.lost + lost)


def settle(
    t: Tracker, belief: Belief, output: Output, c: Coefficients
) -> tuple[Tracker, Belief, Output, int]:
    """The occasional work: a start, a correction, or a magnetometer's first sample."""
    before = attitude(t, output)
    level, mag, carry, found = t.window.attitude, t.mag, t.carry, 0
    afresh = not t.ready
    if t.ready and t.window.time > _INSTANT:
        accel_unit = 1.0 / t.imu.unit.inverse
        belief, level, found = correct_belief(belief, t.window, t.fields, accel_unit, c)
        if not _is_sound(belief, level):
            afresh, found = True, events.DIVERGED
    if afresh:
        level = first_attitude(t.imu.acc)
        belief = start_belief(scale(t.imu.acc, t.imu.unit.inverse), c)
        mag, carry = restart_mag(mag, mag.accepted != carry.used), Carry(0, 0.0, ZERO)
    if mag.accepted != carry.used:
        beta = scale(mag.field, mag.unit.inverse)
        first = add_field(EMPTY_FIELD_WINDOW, level, beta, ZERO, ZERO)
        belief, carry = anchor(belief, first, mag.unit.inverse, c), Carry(mag.accepted, 0.0, ZERO)
    tracker = Tracker(True, t.clock, t.imu, mag, carry, open_window(level), EMPTY_FIELD_WINDOW)
    return tracker, belief, read_out(belief, level, before, c), found


def first_attitude(acc: Vector) -> Quaternion:
    """The roll and pitch that an accelerometer at rest shows, with a yaw of 0."""
    x, y, z = acc
    return from_euler(math.atan2(y, z), math.atan2(-x, math.sqrt(y * y + z * z)), 0.0)


def _is_sound(belief: Belief, level: Quaternion) -> bool:
    """Only absurd gains on absurd input fail this; NaN fails each comparison."""
    variances = belief.heading.variance + belief.inertial.tilt.variance
    variances += belief.bias_covariance[0][0] + belief.bias_covariance[2][2]
    return (
        square(belief.b_hat) < _LARGEST_BIAS * _LARGEST_BIAS
        and overlap(level, level) < 2.0
        and square(belief.heading.beta_hat) + square(belief.compass.iron.offset) < 1e6
        and abs(variances) < 1e12
    )


def read_out(belief: Belief, level: Quaternion, before: Quaternion, c: Coefficients) -> Output:
    """R̂'s turn about the vertical, with the sign that keeps the quaternion near `before`."""
    world = c.free_world
    if belief.compass.unit > 0.0:
        world = multiply(c.magnetic_world, northing(belief.heading.beta_hat))
    if overlap(multiply(world, level), before) < 0.0:
        world = (-world[0], -world[1], -world[2], -world[3])
    tilt_stddev, heading_stddev = uncertainty(belief, c)
    return Output(world, tilt_stddev, heading_stddev)
