"""From the filter's belief to the answer: the world's axes, the sign, and the uncertainty."""

import math

from vector_observer.core.algebra.rotation import (
    Quaternion,
    about_z,
    conjugate,
    multiply,
    normalise,
    overlap,
    to_euler,
)
from vector_observer.core.filter.belief import MAGNETIC, RELATIVE
from vector_observer.core.filter.reading import read_belief
from vector_observer.core.parameters.coefficients import Coefficients
from vector_observer.core.state import UNKNOWN_STDDEV, Output, State

LONGEST_HOLD = 0.5  # s for which the first answers wait for a heading
_HOLD = LONGEST_HOLD - 1e-6  # so that rounding does not decide at a round rate


def attitude(s: State) -> Quaternion:
    """The estimate, from body to world."""
    return multiply(s.output.world, s.window.attitude)


def form_answer(s: State) -> None:
    out = s.output
    quaternion = multiply(out.world, s.window.attitude)
    s.answer = (quaternion, out.bias, out.tilt_stddev, out.heading_stddev, out.at_rest)


def awaits_heading(s: State, c: Coefficients) -> bool:
    """Whether the estimate is so new that the magnetometer may yet give it a first heading."""
    output = s.output
    return not output.has_heading and c.use_mag and s.clock.elapsed - output.started < _HOLD


def read_out(s: State, c: Coefficients, before: Quaternion) -> None:
    """Bring the output up to the belief, with the sign that keeps the quaternion near `before`."""
    output, reading = s.output, s.belief.reading
    read_belief(s.belief, c)
    world = c.free_world
    if reading.north != RELATIVE:
        world = multiply(c.true_world, about_z(reading.yaw))
    if output.zeroed:
        if reading.north != output.north:  # a yaw that was zeroed stays as it is
            output.zero = multiply(output.world, conjugate(multiply(world, reading.levelling)))
            output.zero = normalise((output.zero[0], 0.0, 0.0, output.zero[3]))
        world = multiply(output.zero, world)
    if not c.second_order:
        world = multiply(world, reading.levelling)
    if overlap(multiply(world, s.window.attitude), before) < 0.0:
        world = (-world[0], -world[1], -world[2], -world[3])
    output.world, output.north = world, reading.north
    output.bias, output.at_rest = reading.bias, s.belief.rest.still

    tilt, heading = math.sqrt(reading.tilt_variance), math.sqrt(reading.heading_variance)
    if is_distrusted(s):
        heading = UNKNOWN_STDDEV
    if c.orientation_stddev > 0.0:
        tilt = heading = c.orientation_stddev
    if reading.north == RELATIVE and _expects_north(s, c):
        heading = UNKNOWN_STDDEV
    output.tilt_stddev, output.heading_stddev = tilt, heading


def is_distrusted(s: State) -> bool:
    """Whether a fault of the input leaves the heading unknown."""
    by_field = s.belief.reading.north == MAGNETIC or not s.belief.aiding.world.aligned
    return s.conditions.gyro_distrusted or (s.conditions.mag_distrusted and by_field)


def _expects_north(s: State, c: Coefficients) -> bool:
    """Whether the heading, which is relative, may yet jump to a north."""
    has_velocity = s.velocity_expected or s.world_velocity.samples > 0
    usable = c.use_velocity and c.second_order and not s.belief.aiding.world.check.wrong_axes
    return (s.mag_expected and c.use_mag) or (has_velocity and usable)


def widen(output: Output, variance: float, c: Coefficients) -> None:
    """Own up to a missed turn at once, rather than at the next correction."""
    if c.orientation_stddev == 0.0:
        output.tilt_stddev = min(math.sqrt(output.tilt_stddev**2 + variance), UNKNOWN_STDDEV)
        output.heading_stddev = min(math.sqrt(output.heading_stddev**2 + variance), UNKNOWN_STDDEV)


def take_first_heading(s: State, c: Coefficients) -> None:
    """The filter has just been given a field."""
    output, world = s.output, s.output.world
    output.has_heading = True
    read_out(s, c, attitude(s))
    output.first_turn = multiply(output.world, conjugate(world))


def zero_yaw(s: State) -> None:
    output, turn = s.output, about_z(-to_euler(attitude(s))[2])
    output.zeroed = True
    output.zero, output.world = multiply(turn, output.zero), multiply(turn, output.world)
    form_answer(s)
