"""Fit reading = distortion · field + offset, with the gyro's help.

The true field has one strength, and stands still while the body turns. The first fact alone is
the usual ellipsoid fit, which needs most of the sphere and cannot see a rotation. The second fixes
all nine numbers of the matrix, and needs far less motion. It is applied within short windows, so
that neither the gyro's drift nor a field that differs from place to place counts for much.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from vector_observer.calibration.sweep import Sweep
from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Floats

# What is expected before the data is seen, as standard deviations. They decide only what the
# motion leaves open.
_SOFT_IRON = 0.15
_HARD_IRON = 3.0  # fields, and so too the logarithm of the field's strength
_GYRO_SCALE = 0.02
_LATENCY = 0.05  # s

_ROUNDS = 3  # of weighting the samples by their residuals
_OUTLIER = 3.0  # typical residuals at which a sample has half the weight
_FINEST = 1e-5  # fields; the least residual assumed, for data without noise
_DRAWS = 40


@dataclass(frozen=True)
class Iron:
    """A fit. The field is correction · (reading − offset), of about `strength`."""

    offset: Floats
    correction: Floats  # determinant 1
    strength: float
    chip: Floats  # the rough rotation from body axes to the sensor's that the fit started from
    bias: Floats  # rad/s, by which the sweep's gyro still reads too much
    misfit: float  # the median distance of a sample from the model, in fields
    uncertainty: float  # rad, RMS error of the field's direction over the attitudes fitted for

    def corrected(self, field: Floats) -> Floats:
        return np.asarray((field - self.offset) @ self.correction.T)


def fit_iron(sweep: Sweep, plane: Floats | None, bias_stddev: float) -> Iron:
    """`plane` holds two body axes as rows: only what lies in their plane is then fitted."""
    model = _Model(sweep, plane, bias_stddev)
    x, weight = np.zeros(len(model.prior)), np.ones(len(sweep.field))
    for _ in range(_ROUNDS):
        error = model.residuals(x, weight)
        size = quaternions.norm(error)
        typical = max(float(np.median(size)), _FINEST)
        weight = 1 / (1 + (size / (_OUTLIER * typical)) ** 2)
        factor = np.sqrt(weight * _independent_share(error * weight[:, None]))[:, None]
        factor *= np.sqrt(3) / typical
        solution = least_squares(
            model.cost, x, x_scale=model.prior, args=(weight, factor), ftol=1e-5, max_nfev=30
        )
        x = solution.x
    distortion, offset = model.iron(x)
    strength = float(np.cbrt(np.linalg.det(distortion)))
    misfit = float(np.median(quaternions.norm(model.residuals(x, weight))))
    return Iron(
        offset=offset,
        correction=np.asarray(strength * np.linalg.inv(distortion), float),
        strength=strength,
        chip=model.rotation,
        bias=-x[-7:-4],
        misfit=misfit * model.strength / strength,
        uncertainty=_uncertainty(model, x, solution.jac),
    )


class _Model:
    """The unknowns, in order: the matrix's logarithm, the offset, and the seven of `drift`."""

    def __init__(self, sweep: Sweep, plane: Floats | None, bias_stddev: float) -> None:
        self.sweep, self.plane = sweep, plane
        self.offset_axes = np.eye(3) if plane is None else plane
        self.rotation, self.offset = _first_guess(sweep, self.offset_axes)
        self.strength = float(np.median(quaternions.norm(sweep.field - self.offset)))
        self.shapes = _shapes(plane)
        self.prior = np.array(
            [_HARD_IRON]
            + [_SOFT_IRON] * (len(self.shapes) - 1)
            + [_HARD_IRON] * len(self.offset_axes)
            + [bias_stddev] * 3
            + [_GYRO_SCALE] * 3
            + [_LATENCY]
        )

    def iron(self, x: Floats) -> tuple[Floats, Floats]:
        """The distortion of a unit field in body axes, and the offset."""
        count = len(self.shapes)
        shape = expm(np.tensordot(x[:count], self.shapes, 1))
        shift = self.rotation @ (x[count:-7] @ self.offset_axes)
        return self.strength * self.rotation @ shape, self.offset + self.strength * shift

    def directions(self, x: Floats, field: Floats) -> Floats:
        distortion, offset = self.iron(x)
        return np.asarray((field - offset) @ np.linalg.inv(distortion).T)

    def residuals(self, x: Floats, weight: Floats) -> Floats:
        """Measured as the sensor reads, so that shrinking an axis cannot hide its noise."""
        sweep = self.sweep
        distortion, offset = self.iron(x)
        mend = quaternions.from_rotation_vector(sweep.drift @ x[-7:])
        fixed = np.einsum("nij,nj->ni", sweep.attitude, self.directions(x, sweep.field))
        outside = _unit(sweep.window_mean(quaternions.rotate(mend, fixed), weight))
        outside = quaternions.rotate(quaternions.conjugate(mend), outside)
        expected = np.einsum("nij,ni->nj", sweep.attitude, outside) @ distortion.T + offset
        return np.asarray((sweep.field - expected) / self.strength)

    def cost(self, x: Floats, weight: Floats, factor: Floats) -> Floats:
        return np.append(self.residuals(x, weight) * factor, x / self.prior)


def _shapes(plane: Floats | None) -> Floats:
    """The ways in which the matrix may change: its size first, then changes of trace 0."""
    x, y = np.eye(3)[:2] if plane is None else plane
    z, outer = np.cross(x, y), np.outer
    shapes = [
        np.eye(3),
        outer(x, x) - outer(y, y),
        outer(x, y) + outer(y, x),
        outer(z, x),
        outer(z, y),
    ]
    if plane is None:
        shapes += [outer(x, y) - outer(y, x), outer(x, z), outer(y, z), np.eye(3) / 3 - outer(z, z)]
    return np.array(shapes)


def _first_guess(sweep: Sweep, offset_axes: Floats) -> tuple[Floats, Floats]:
    """A rotation of the chip, and an offset. For a given rotation the offset is linear."""
    moved = (sweep.attitude - sweep.window_mean(sweep.attitude)).reshape(-1, 3) @ offset_axes.T
    solver = np.linalg.pinv(moved)

    def solve(rotation: Floats) -> tuple[Floats, Floats]:
        fixed = np.einsum("nij,nj->ni", sweep.attitude, sweep.field @ rotation)
        change = (fixed - sweep.window_mean(fixed)).ravel()
        offset = solver @ change
        return (change - moved @ offset) / np.ptp(sweep.field), rotation @ (offset @ offset_axes)

    def misfit(rotation: Floats) -> float:
        return float(np.abs(solve(rotation)[0]).mean())

    best = min(np.rint(Rotation.create_group("O").as_matrix()), key=misfit)  # the square mountings
    if len(offset_axes) == 3:
        start = Rotation.from_matrix(best)
        turn = least_squares(
            lambda v: solve((start * Rotation.from_rotvec(v)).as_matrix())[0], np.zeros(3)
        )
        best = (start * Rotation.from_rotvec(turn.x)).as_matrix()
    # The mounting that is set stands, unless another is clearly better.
    best = best if misfit(best) < 0.6 * misfit(np.eye(3)) else np.eye(3)
    return best, solve(best)[1]


def _independent_share(error: Floats) -> float:
    """What a sample is worth, given that its error resembles that of the next."""
    likeness = np.vdot(error[1:], error[:-1]) / (np.vdot(error, error) + 1e-300)
    likeness = np.clip(likeness, 0.0, 0.995)
    return float((1 - likeness) / (1 + likeness))


def _uncertainty(model: _Model, x: Floats, jacobian: Floats) -> float:
    """By drawing from the fit's covariance: over the whole sphere, or the circle that was seen."""
    generator = np.random.default_rng(0)
    distortion, offset = model.iron(x)
    probes = _unit(generator.normal(size=(200, 3))) @ distortion.T + offset
    probes = probes if model.plane is None else model.sweep.field
    _, singular, axes = np.linalg.svd(jacobian * model.prior, full_matrices=False)
    draws = x + generator.normal(size=(_DRAWS, len(x))) / singular @ axes * model.prior
    moved = np.array([_unit(model.directions(draw, probes)) for draw in draws])
    return float(
        np.sqrt(np.mean(quaternions.norm(moved - _unit(model.directions(x, probes))) ** 2))
    )


def _unit(rows: Floats) -> Floats:
    return np.asarray(rows / np.maximum(quaternions.norm(rows), 1e-300)[:, None])
