"""From the filter's belief to the answer: the world's axes, the sign, and the uncertainty."""

import math

from vector_observer.core.algebra.rotation import (
    Quaternion,
    conjugate,
    from_euler,
    multiply,
    northing,
    overlap,
    to_euler,
)
from vector_observer.core.filter.correction import uncertainty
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
    output, belief = s.output, s.belief
    world = c.free_world
    if output.has_heading:
        world = multiply(c.magnetic_world, northing(belief.heading.beta_hat))
    if output.zeroed:
        world = multiply(output.zero, world)
    if overlap(multiply(world, s.window.attitude), before) < 0.0:
        world = (-world[0], -world[1], -world[2], -world[3])
    output.world, output.bias, output.at_rest = world, belief.b_hat, belief.rest.verdict.still

    tilt, heading = uncertainty(belief, c)
    if s.conditions.gyro_distrusted or s.conditions.mag_distrusted:
        heading = heading if c.orientation_stddev > 0.0 else UNKNOWN_STDDEV
    if s.mag_expected and c.use_mag and not output.has_heading:
        heading = UNKNOWN_STDDEV
    output.tilt_stddev, output.heading_stddev = tilt, heading


def widen(output: Output, variance: float, c: Coefficients) -> None:
    """Own up to a missed turn at once, rather than at the next correction."""
    if c.orientation_stddev == 0.0:
        output.tilt_stddev = min(math.sqrt(output.tilt_stddev**2 + variance), UNKNOWN_STDDEV)
        output.heading_stddev = min(math.sqrt(output.heading_stddev**2 + variance), UNKNOWN_STDDEV)


def take_first_heading(s: State, c: Coefficients) -> None:
    """The filter has just been given a field. A yaw that was zeroed stays as it is."""
    output, before = s.output, attitude(s)
    world, output.has_heading = output.world, True
    read_out(s, c, before)
    if output.zeroed:
        output.zero = multiply(multiply(world, conjugate(output.world)), output.zero)
        output.world = world
    output.first_turn = multiply(output.world, conjugate(world))


def zero_yaw(s: State) -> None:
    output, turn = s.output, from_euler(0.0, 0.0, -to_euler(attitude(s))[2])
    output.zeroed = True
    output.zero, output.world = multiply(turn, output.zero), multiply(turn, output.world)
    form_answer(s)
