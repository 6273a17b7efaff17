"""Moves the estimate by the errors that a correction has found."""

from vector_observer.core.algebra.matrix import trace
from vector_observer.core.algebra.rotation import (
    about_z,
    from_rotation_vector,
    multiply,
    normalise,
    rotate,
)
from vector_observer.core.algebra.rows import block, clear_rows, part
from vector_observer.core.algebra.vector import (
    add,
    square,
)
from vector_observer.core.filter.belief import Belief
from vector_observer.core.filter.measurements.cruise import (
    follow_correction,
)
from vector_observer.core.filter.measurements.field import (
    LONGEST_LATENCY,
)
from vector_observer.core.filter.measurements.world_velocity import LONGEST_DELAY, correct_east
from vector_observer.core.filter.nominal import (
    ACCEL_OFFSET,
    AIDED_SIZE,
    ATTITUDE,
    BIAS,
    BODY_SCALE,
    CRUISE,
    EAST,
    FIELD,
    GYRO_GAIN,
    IRON,
    VELOCITY,
)
from vector_observer.core.filter.prediction import note_bias_step
from vector_observer.core.filter.recovery import (
    follow_turn,
)
from vector_observer.core.filter.supervisor import turn_vectors
from vector_observer.core.parameters.coefficients import GRAVITY

DIVERGED_BIAS = 20.0  # rad/s


def is_sound(b: Belief) -> bool:
    """Only absurd gains on absurd input fail this; NaN fails each comparison."""
    k, x = b.kalman, b.nominal
    errors = square(part(k.error, 0, ATTITUDE)) + square(part(k.error, 0, FIELD))
    errors += square(part(k.error, 0, GYRO_GAIN)) + square(part(k.error, 0, EAST))
    sizes = errors + square(x.iron) + x.gyro_gain * x.gyro_gain + x.accel_gain * x.accel_gain
    return (
        square(add(x.bias, part(k.error, 0, BIAS))) < DIVERGED_BIAS * DIVERGED_BIAS
        and sizes < 1e4
        and square(x.velocity) + square(x.cruise) + square(x.accel_offset) < 1e12
        and abs(trace(block(k.covariance, ATTITUDE, ATTITUDE))) < 1e12
    )


def apply_errors(b: Belief) -> None:
    k, x, north, error = b.kalman, b.nominal, b.north, b.kalman.error
    theta = part(error, 0, ATTITUDE)
    leaned = (GRAVITY * theta[1], -GRAVITY * theta[0], 0.0)
    # A relative heading is used for its changes, so it must not jump when a bias is found.
    withheld = 0.0 if north.has_field or b.aiding.world.aligned else theta[2]
    turn = from_rotation_vector((theta[0], theta[1], theta[2] - withheld))
    north.withheld += withheld
    x.attitude = normalise(multiply(turn, x.attitude))
    x.velocity = add(rotate(turn, x.velocity), part(error, 0, VELOCITY))
    bias_step = part(error, 0, BIAS)
    x.bias = add(x.bias, bias_step)
    x.accel_offset = add(x.accel_offset, part(error, 0, ACCEL_OFFSET))
    gyro_gain, accel_gain, latency = part(error, 0, GYRO_GAIN)
    x.gyro_gain += gyro_gain
    x.accel_gain += accel_gain
    x.latency = min(max(x.latency + latency, -LONGEST_LATENCY), LONGEST_LATENCY)
    x.cruise, x.iron = add(x.cruise, part(error, 0, CRUISE)), add(x.iron, part(error, 0, IRON))
    angle, horizontal, vertical = part(error, 0, FIELD)
    x.field_angle += angle
    x.field_horizontal = abs(x.field_horizontal + horizontal)
    x.field_vertical += vertical
    if k.size == AIDED_SIZE:
        east_x, east_y, delay = part(error, 0, EAST)
        x.east = rotate(about_z(theta[2] - withheld), x.east)
        correct_east(k, x, b.aiding.world, (east_x, east_y, 0.0))
        x.delay = min(max(x.delay + delay, 0.0), LONGEST_DELAY)
        x.body_scale = min(max(x.body_scale + float(error[0, BODY_SCALE]), 0.5), 2.0)
        b.aiding.world.check.leaned = add(b.aiding.world.check.leaned, leaned)
    clear_rows(error)
    note_bias_step(b.drift, bias_step, b.motion)
    follow_correction(b.cruise, x, leaned)
    follow_turn(b.recovery, turn)
    turn_vectors(b.supervisor, turn)
