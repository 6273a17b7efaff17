"""Whether the field turns as the gyro says: the check on the gyro's scale and on both their axes.

Over a stride the field β moves by ∫ k (β − h) × (ω_m − b) dt, with k = 1. That is fitted with any
hard iron h and any bias b, so that neither is taken for a fault, and the filter is not relied on.
"""

import math
from dataclasses import dataclass, field

from vector_observer.core.algebra.arrays import Floats
from vector_observer.core.algebra.regression import add_rows, eliminate
from vector_observer.core.algebra.vector import (
    ZERO,
    Vector,
    add,
    add_scaled,
    blend,
    cross,
    norm,
    square,
    subtract,
)
from vector_observer.core.dialect import zeros
from vector_observer.core.intake import events

_STRIDE, _LONGEST_STRIDE = 0.5, 4.0  # s
_VISIBLE = 0.1  # of the field's strength; a stride lasts until the field has moved so far
_WIDEST_STEP = 1.5  # rad between two means of the field; beyond it their path is unknown
_SLOWEST_SWING = 0.3  # s; a turn that changes sooner looks wrong if the magnetometer is late
_MEMORY = 60  # strides
_VERDICT = 6  # strides from one to the next
_EVIDENCE = 12.0 * _VISIBLE * _VISIBLE  # a sum of squared moves that is ample
_UNEXPLAINED = 0.2  # the most of such a sum that a fit may leave
_WRONG_SCALE = 1.5  # beyond soft iron, and short of the factor 2 between ranges
_FREE = 1e-3  # the fit's cost of an iron as strong as the field, or of a bias of 1 rad/s

_GYRO, _SEEN, _COLUMNS = 6, 7, 8  # of the fit, after three for the iron and three for the bias


@dataclass(slots=True)
class FieldTurn:
    verdict: int = 0  # GYRO_UNITS, MAG_AXES or 0. It stands until the evidence says otherwise.
    factor: float = 1.0  # how many times the true rate the gyro reads
    strides: int = 0
    beta: Vector = ZERO  # the last mean of the field; zero if the next begins a stride
    since: Vector = ZERO  # rad that the gyro has turned since
    waited: float = 0.0  # s since
    # Of the present stride:
    first_beta: Vector = ZERO
    first_rate: Vector = ZERO  # rad/s
    time: float = 0.0  # s
    turned: Vector = ZERO  # ∫ ω_m dt
    path: float = 0.0  # ∫ |ω_m| dt
    swept: Vector = ZERO  # ∫ β × ω_m dt
    field_time: Vector = ZERO  # ∫ β dt
    rows: Floats = field(default_factory=zeros(3, _COLUMNS))
    products: Floats = field(default_factory=zeros(_COLUMNS, _COLUMNS))
    left: Floats = field(default_factory=zeros(_COLUMNS, _COLUMNS))


def follow_field(f: FieldTurn, omega_m: Vector, time: float, beta: Vector, constant: bool) -> None:
    """A window's means, `beta` zero if it has no sample. `constant` is of the field's strength."""
    if beta == ZERO:
        f.since, f.waited = add_scaled(f.since, omega_m, time), f.waited + time
        return
    half = 0.5 * time  # a mean stands for the middle of its window
    step, waited, last = add_scaled(f.since, omega_m, half), f.waited + half, f.beta
    f.beta, f.since, f.waited = beta, add_scaled(ZERO, omega_m, half), half
    angle = norm(step)
    if last != ZERO and angle < _WIDEST_STEP:
        middle = blend(last, beta, 0.5)
        f.time += waited
        f.path += angle
        f.turned, f.swept = add(f.turned, step), add(f.swept, cross(middle, step))
        f.field_time = add_scaled(f.field_time, middle, waited)
        seen = subtract(beta, f.first_beta)
        if f.time < (_STRIDE if square(seen) > _VISIBLE * _VISIBLE else _LONGEST_STRIDE):
            return
        swing = _SLOWEST_SWING * max(norm(subtract(omega_m, f.first_rate)), f.path / f.time)
        if swing < norm(f.turned) + 0.1 * _VISIBLE:
            _add_stride(f, seen)
            if f.strides % _VERDICT == 0 and f.strides > _VERDICT:
                _judge(f, constant)
    f.first_beta, f.first_rate, f.time, f.path = beta, omega_m, 0.0, 0.0
    f.turned = f.swept = f.field_time = ZERO


def break_stride(f: FieldTurn) -> None:
    """The gyro has missed something."""
    f.beta = ZERO


def forget_strides(f: FieldTurn) -> None:
    for i in range(_COLUMNS):
        for j in range(_COLUMNS):
            f.products[i, j] = 0.0
    f.strides = 0


def _add_stride(f: FieldTurn, seen: Vector) -> None:
    rows = f.rows
    for first, (x, y, z) in ((0, f.turned), (3, f.field_time)):  # as cross-product matrices
        rows[0, first + 1], rows[0, first + 2] = -z, y
        rows[1, first], rows[1, first + 2] = z, -x
        rows[2, first], rows[2, first + 1] = -y, x
    for i in range(3):
        rows[i, _GYRO], rows[i, _SEEN] = f.swept[i], seen[i]
    add_rows(f.products, rows, 1.0 - 1.0 / _MEMORY)
    f.strides += 1


def _judge(f: FieldTurn, constant: bool) -> None:
    eliminate(f.left, f.products, _GYRO, _FREE)
    gyro, joint, seen = f.left[_GYRO, _GYRO], f.left[_GYRO, _SEEN], f.left[_SEEN, _SEEN]
    if seen < _VISIBLE * _VISIBLE or gyro <= 0.0:
        return
    # The less the field has moved, the more easily a disturbance mimics it, and the closer the fit.
    unexplained = _UNEXPLAINED * min(math.sqrt(seen / _EVIDENCE), 1.0)
    if joint * joint > (1.0 - unexplained) * gyro * seen:
        factor = float(gyro / joint)
        if factor < 0.0:
            f.verdict = events.MAG_AXES
        elif 1.0 / _WRONG_SCALE < factor < _WRONG_SCALE:
            f.verdict = 0
        else:
            f.verdict, f.factor = events.GYRO_UNITS, factor
    elif constant and _is_askew(gyro, joint, seen):
        f.verdict = events.MAG_AXES


def _is_askew(gyro: float, joint: float, seen: float) -> bool:
    """Whether the field moves about as far as the gyro says, but another way."""
    alike = seen < _WRONG_SCALE**2 * gyro and gyro < _WRONG_SCALE**2 * seen
    return alike and seen > 4.0 * _EVIDENCE and joint < 0.5 * gyro
