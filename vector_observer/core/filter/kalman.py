"""The covariance P of the errors, and the steps of an error-state Kalman filter on it.

A step has up to three rows. Fill `jacobian` after `begin`; then call `propagate`, or `project`
and `update`. For the smoother, each step can be written to a journal.
"""

from dataclasses import dataclass, field

from vector_observer.core.algebra.arrays import Floats
from vector_observer.core.algebra.matrix import (
    diagonal,
    outer,
    plus,
    scaled,
    variance_along,
    whitening,
)
from vector_observer.core.algebra.rows import (
    add_block,
    add_border,
    add_rows,
    along,
    block,
    clear_border,
    clear_rows,
    combine,
    copy_rows,
    inner,
    mix,
    subtract_outer,
)
from vector_observer.core.algebra.vector import Matrix, Vector, apply, scale, subtract
from vector_observer.core.dialect import ROW_LENGTH, zeros
from vector_observer.core.filter.nominal import AIDED_SIZE, ATTITUDE, SURE_TILT, UNAIDED_SIZE

# An entry of the journal is some rows. The last has its kind, and two numbers, in spare columns.
KIND, FIRST, SECOND = AIDED_SIZE, AIDED_SIZE + 1, AIDED_SIZE + 2
PROPAGATION, UPDATE, RESET, EPOCH, WITHDRAWAL = 1.0, 2.0, 3.0, 4.0, 5.0
JOURNAL_ROWS = 160  # more than one sample can bring about


@dataclass(slots=True)
class Journal:
    kept: bool = False
    count: int = 0
    rows: Floats = field(default_factory=zeros(JOURNAL_ROWS, ROW_LENGTH))


@dataclass(slots=True)
class Kalman:
    size: int = UNAIDED_SIZE  # errors in use
    covariance: Floats = field(default_factory=zeros(ROW_LENGTH, ROW_LENGTH))
    error: Floats = field(default_factory=zeros(1, ROW_LENGTH))  # as this correction has found it
    jacobian: Floats = field(default_factory=zeros(3, ROW_LENGTH))  # H
    spread: Floats = field(default_factory=zeros(3, ROW_LENGTH))  # H·P
    journal: Journal = field(default_factory=Journal)


def begin(k: Kalman) -> Floats:
    """A Jacobian of zeros."""
    clear_rows(k.jacobian)
    return k.jacobian


def project(k: Kalman) -> Matrix:
    """H·P·Hᵀ, the covariance of the prediction of a measurement."""
    combine(k.spread, k.jacobian, k.covariance, k.size)
    return inner(k.spread, k.jacobian)


def update(k: Kalman, predicted: Matrix, innovation: Vector, noise: Vector) -> None:
    """Take in a measurement with these variances. `predicted` is what `project` has just given.

    With L·Lᵀ the innovation's covariance and W = L⁻¹·H·P, the gain is Wᵀ·L⁻¹ and P loses Wᵀ·W.
    """
    whiten = whitening(predicted, noise)
    surprise = apply(whiten, subtract(innovation, along(k.jacobian, k.error)))
    mix(k.spread, whiten, k.spread)
    add_rows(k.error, k.spread, surprise)
    subtract_outer(k.covariance, k.spread, k.spread)
    if k.journal.kept:
        _write_update(k, whiten, surprise, UPDATE)


def withdraw(k: Kalman, predicted: Matrix, innovation: Vector, noise: Vector) -> None:
    """Take a measurement out again: `update` with negative variances, which exceed `predicted`."""
    margin = plus(diagonal(noise[0], noise[1], noise[2]), scaled(predicted, -1.0))
    whiten = whitening(margin, scale(noise, 1e-12))
    surprise = apply(whiten, subtract(innovation, along(k.jacobian, k.error)))
    mix(k.spread, scaled(whiten, -1.0), k.spread)
    add_rows(k.error, k.spread, surprise)
    if k.journal.kept:
        _write_update(k, whiten, scale(surprise, -1.0), WITHDRAWAL)
    mix(k.jacobian, diagonal(-1.0, -1.0, -1.0), k.spread)
    subtract_outer(k.covariance, k.spread, k.jacobian)


def _write_update(k: Kalman, whiten: Matrix, surprise: Vector, kind: float) -> None:
    mix(k.jacobian, whiten, k.jacobian)
    write(k.journal, k.spread, 0, 3)
    write(k.journal, k.jacobian, 0, 3)
    for i in range(3):
        k.journal.rows[k.journal.count - 3 + i, FIRST] = surprise[i]
    k.journal.rows[k.journal.count - 1, KIND] = kind


def propagate(k: Kalman, at: int) -> None:
    """The three errors from `at` each grow by their row of the Jacobian times all errors."""
    corner = project(k)
    add_border(k.covariance, at, k.spread, k.size)
    add_block(k.covariance, at, at, corner)
    if k.journal.kept:
        write(k.journal, k.jacobian, 0, 3)
        close_entry(k.journal, PROPAGATION, at, 3)


def add_noise(k: Kalman, covariance: Matrix) -> None:
    """P gains Gᵀ·covariance·G, for three noises whose effects G are the rows of the Jacobian."""
    mix(k.spread, scaled(covariance, -1.0), k.jacobian)
    subtract_outer(k.covariance, k.jacobian, k.spread)


def reset(k: Kalman, at: int, count: int, variance: float) -> None:
    """Forget all that is known of some errors."""
    clear_border(k.covariance, at, count)
    for i in range(at, at + count):
        k.covariance[i, i], k.error[0, i] = variance, 0.0
    if k.journal.kept:
        write(k.journal, k.error, 0, 1)
        close_entry(k.journal, RESET, at, count)


def add_variance(k: Kalman, at: int, count: int, variance: float) -> None:
    for i in range(at, at + count):
        k.covariance[i, i] += variance


def add_variance_along(k: Kalman, at: int, direction: Vector, variance: float) -> None:
    add_block(k.covariance, at, at, outer(direction, variance))


def variance_of(k: Kalman, at: int) -> float:
    return abs(float(k.covariance[at, at]))


def is_tilt_sure(k: Kalman) -> bool:
    """Whether the linear model holds well."""
    return variance_of(k, ATTITUDE) + variance_of(k, ATTITUDE + 1) < SURE_TILT * SURE_TILT


def variance_towards(k: Kalman, at: int, direction: Vector) -> float:
    return variance_along(block(k.covariance, at, at), direction)


def write(journal: Journal, source: Floats, at: int, count: int) -> None:
    copy_rows(journal.rows, journal.count, source, at, count)
    journal.count += count


def close_entry(journal: Journal, kind: float, first: int, second: int) -> None:
    last = journal.count - 1
    journal.rows[last, KIND], journal.rows[last, FIRST] = kind, first
    journal.rows[last, SECOND] = second
