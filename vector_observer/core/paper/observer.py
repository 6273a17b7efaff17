"""The paper's observer alone, for any number of vectors."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from vector_observer.core.algebra.arrays import Floats
from vector_observer.core.algebra.rotation import conjugate, rotate
from vector_observer.core.algebra.vector import ZERO, Vector, add, add_scaled, cross, subtract
from vector_observer.core.paper.equations import correct, turn
from vector_observer.core.paper.gain import make_gain
from vector_observer.errors import InputError


class Observer:
    """Estimates vectors that are constant in the world, in body axes, and the gyro's bias.

    `k` (1/s) and `l` (1/s²) hold one gain per vector, each a number or a symmetric positive
    definite 3×3 matrix. `vectors` and `bias` (rad/s) are the initial state, and may be anything.
    `batista` selects the variant of Remark 2, in which the bias acts on the measured vectors.
    """

    def __init__(
        self,
        k: Sequence[ArrayLike],
        l: Sequence[ArrayLike],  # noqa: E741 (the paper's name)
        vectors: ArrayLike,
        bias: ArrayLike = ZERO,
        batista: bool = False,
    ) -> None:
        if np.isscalar(k) or np.isscalar(l) or len(k) != len(l):
            raise InputError("k and l must each be a sequence with one gain per vector")
        self._k = [make_gain(f"k[{i}]", gain) for i, gain in enumerate(k)]
        self._l = [make_gain(f"l[{i}]", gain) for i, gain in enumerate(l)]
        self._batista = batista
        self._unmeasured = [0.0] * len(k)
        self.vectors = np.asarray(vectors)
        self.bias = np.asarray(bias)

    @property
    def vectors(self) -> Floats:
        """α̂, β̂ and so on, one a row. Assign to it to set the state."""
        return np.array(self._vectors)

    @vectors.setter
    def vectors(self, rows: ArrayLike) -> None:
        array = np.asarray(rows)
        if array.shape != (len(self._k), 3):
            raise InputError(f"vectors must be {len(self._k)}×3, as the gains, not {array.shape}")
        self._vectors = [_vector("each vector", row) for row in array]

    @property
    def bias(self) -> Floats:
        """b̂ in rad/s. Assign to it to set the state."""
        return np.array(self._bias)

    @bias.setter
    def bias(self, value: ArrayLike) -> None:
        self._bias = _vector("bias", value)

    def step(self, dt: float, omega_m: ArrayLike, measurements: Sequence[ArrayLike | None]) -> None:
        """Advance by dt seconds, with one measurement per vector: None where there is no sample."""
        if not 0.0 <= dt < math.inf:
            raise InputError(f"dt must be a finite number of seconds ≥ 0, not {dt}")
        if len(measurements) != len(self._k):
            raise InputError(f"give {len(self._k)} measurements, with None for a missing one")
        rate = _vector("omega_m", omega_m)
        measured = [None if m is None else _vector("a measurement", m) for m in measurements]

        bias = self._bias
        back = conjugate(turn(rate, bias, dt))
        for i, sample in enumerate(measured):
            estimate = rotate(back, self._vectors[i])
            self._unmeasured[i] += dt
            if sample is not None:
                if self._batista:  # α̂ × ω_m − α_m × b̂ = α̂ × (ω_m − b̂) + (α̂ − α_m) × b̂
                    estimate = add_scaled(estimate, cross(subtract(estimate, sample), bias), dt)
                interval, self._unmeasured[i] = self._unmeasured[i], 0.0
                estimate, bias_step = correct(estimate, sample, self._k[i], self._l[i], interval)
                self._bias = add(self._bias, bias_step)
            self._vectors[i] = estimate


def _vector(name: str, value: ArrayLike) -> Vector:
    try:
        x, y, z = np.asarray(value, dtype=float).tolist()
        if math.isfinite(x + y + z):
            return (x, y, z)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be three finite numbers, not {value!r}")
