"""The backward pass: a smoothed attitude, bias and uncertainty at each epoch of the tape.

Where the forward filter had no heading yet, or a poorer one, the later heading is carried back by
the gyro. So is the whole attitude, where the filter was too unsure of its tilt to be linear.
"""

import math
from dataclasses import dataclass, field

from vector_observer.core.algebra.arrays import Floats
from vector_observer.core.algebra.rotation import (
    IDENTITY,
    Quaternion,
    about_z,
    conjugate,
    from_rotation_vector,
    multiply,
    normalise,
    rotate,
)
from vector_observer.core.algebra.rows import part
from vector_observer.core.algebra.vector import ZERO, Vector, add, add_scaled, dot, scale, subtract
from vector_observer.core.dialect import clear
from vector_observer.core.filter.belief import RELATIVE
from vector_observer.core.filter.kalman import EPOCH, KIND, PROPAGATION, UPDATE, WITHDRAWAL
from vector_observer.core.filter.nominal import MANOEUVRE, UNKNOWN_VARIANCE
from vector_observer.core.smoother.adjoint import (
    Adjoint,
    smoothed_error,
    undo_propagation,
    undo_reset,
    undo_update,
    variance_gained,
)
from vector_observer.core.smoother.tape import (
    AT_REST,
    ATTITUDE,
    END,
    EPOCH_ROWS,
    FLAGS,
    GYRO_BIAS,
    HEADING,
    HEADING_ALLOWANCE,
    HEADING_VARIANCE,
    MISSED,
    NEXT,
    NORTH,
    TILT_ALLOWANCE,
    TILT_VARIANCE,
    TIME,
    TURN,
    UNSURE,
    UP,
    UP_VARIANCE,
    put_quaternion,
    put_vector,
    quaternion_at,
)

_REST = 2.0  # s; a bias from a shorter rest may be a creeping turn, and is not carried back
_UNSEEN = 0.005  # rad, for the accelerometer's offset
_ALLOWANCE = 0.4  # of the forward filter's: an acceleration is now seen from both sides


@dataclass(slots=True)
class Later:
    """The epoch after the present one, smoothed."""

    row: int = 0  # of the tape; 0 if there is none since the estimate's start
    frame: Quaternion = IDENTITY  # to the world, from the level frame as it was before that epoch
    time: float = 0.0  # s between the two
    bias: Vector = ZERO
    rest: float = 0.0  # s for which the body stays at rest from then on
    live_bias: Vector = ZERO  # the forward filter's
    vertical: float = 0.0  # rad/s between the two, about the vertical
    up_variance: float = 0.0  # the forward filter's, of that part
    least_up_variance: float = math.inf
    tilt_stddev: float = 0.0
    heading_stddev: float = 0.0
    north: int = RELATIVE  # that epoch's own
    best_north: int = RELATIVE  # of all later ones
    offset: float = 0.0  # rad from the first of those two to the second
    followed: bool = False  # the gyro saw all of the turn between the two


@dataclass(slots=True)
class Backward:
    adjoint: Adjoint = field(default_factory=Adjoint)
    later: Later = field(default_factory=Later)


def run_backward(s: Backward, tape: Floats) -> int:
    """Write the results into the epochs. Gives the row of the first."""
    row, first = len(tape) - 1, 0
    while row >= 0:
        kind = tape[row, KIND]
        if kind in (UPDATE, WITHDRAWAL):
            undo_update(s.adjoint, tape, row)
            row -= 6
        elif kind == PROPAGATION:
            undo_propagation(s.adjoint, tape, row)
            row -= 3
        elif kind == EPOCH:
            _smooth_epoch(s.adjoint, s.later, tape, row)
            tape[row, NEXT], first = first, row
            row -= EPOCH_ROWS
        else:
            undo_reset(s.adjoint, tape, row)
            row -= 1
    return first


def _smooth_epoch(a: Adjoint, later: Later, tape: Floats, row: int) -> None:
    north, time = int(tape[row, NORTH]), float(tape[row, TIME])
    flags = int(tape[row, FLAGS])
    carried_back = later.followed and flags & UNSURE != 0
    live_bias, up = part(tape, row, GYRO_BIAS), part(tape, row, UP)
    up_variance = float(tape[row, UP_VARIANCE])
    bias = add(live_bias, smoothed_error(a, tape, row - 3))
    vertical = dot(subtract(bias, live_bias), up)
    if north == RELATIVE:  # the filter only considered this part, so it is smoothed on its own
        weight = min(up_variance / (later.up_variance + 1e-30), 1.0) if later.row else 0.0
        found = dot(subtract(later.live_bias, live_bias), up) if later.rest > _REST else 0.0
        wanted = weight * (later.vertical + found)
        bias, vertical = add_scaled(bias, up, wanted - vertical), wanted
    tilt_x, tilt_y, heading_error = smoothed_error(a, tape, row - 6)
    gained = variance_gained(a)
    tilt = from_rotation_vector((tilt_x, tilt_y, 0.0))
    variance = max(float(tape[row, TILT_VARIANCE]) - 0.5 * (gained[0][0] + gained[1][1]), 0.0)
    allowance = _ALLOWANCE * float(tape[row, TILT_ALLOWANCE]) + _UNSEEN * _UNSEEN
    tilt_stddev = math.sqrt(min(variance + allowance, UNKNOWN_VARIANCE))
    variance = max(float(tape[row, HEADING_VARIANCE]) - gained[2][2], 0.0)
    heading_stddev = math.sqrt(
        min(variance + float(tape[row, HEADING_ALLOWANCE]), UNKNOWN_VARIANCE)
    )
    heading = float(tape[row, HEADING]) + (heading_error if north != RELATIVE else 0.0)

    later.least_up_variance = min(later.least_up_variance, up_variance)
    if later.row and (north < later.best_north or north == RELATIVE or carried_back):
        w, _, _, z = multiply(later.frame, conjugate(tilt))
        carried = 2.0 * math.atan2(z, w) + vertical * later.time
        if later.north != north:
            later.offset = carried - heading
        if north == RELATIVE or carried_back:
            heading = carried
            heading_stddev = later.heading_stddev + math.sqrt(later.least_up_variance) * later.time
        else:
            heading += later.offset
    frame = multiply(about_z(heading), tilt)
    if carried_back:
        bias, tilt_stddev = later.bias, later.tilt_stddev + _UNSEEN * later.time / MANOEUVRE
        frame = multiply(later.frame, _unlearnt_turn(tape, row, bias, later.time))
    end = later.frame if later.row else frame

    later.row, later.frame = row, normalise(multiply(frame, quaternion_at(tape, row, TURN)))
    later.followed = not flags & MISSED
    later.time, later.bias, later.up_variance = time, bias, up_variance
    later.live_bias, later.vertical = live_bias, vertical
    later.rest = later.rest + time if flags & AT_REST else 0.0
    later.tilt_stddev, later.heading_stddev = tilt_stddev, heading_stddev
    later.north, later.best_north = north, max(later.best_north, north)
    put_quaternion(tape, row, TURN, frame)
    put_quaternion(tape, row, END, end)
    put_vector(tape, row, GYRO_BIAS, bias)
    tape[row, TILT_VARIANCE] = tilt_stddev
    tape[row, HEADING_VARIANCE] = min(heading_stddev, math.sqrt(UNKNOWN_VARIANCE))
    tape[row, NORTH] = later.best_north
    if time == 0.0:
        clear(later)


def _unlearnt_turn(tape: Floats, row: int, bias: Vector, time: float) -> Quaternion:
    """What the forward filter's error of the bias turned the level frame by, in the next window."""
    error = subtract(bias, part(tape, row, GYRO_BIAS))
    return from_rotation_vector(scale(rotate(quaternion_at(tape, row, ATTITUDE), error), time))
