"""The strict Lyapunov function V = σ₁V₁ + σ₂V₁² + V₃ of the paper's theorem."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vector_observer.core.algebra.arrays import Floats
from vector_observer.errors import InputError


@dataclass(frozen=True)
class Lyapunov:
    """V for two vectors and scalar gains. Arrays have α in row 0 and β in row 1."""

    k: Floats
    l: Floats  # noqa: E741 (the paper's name)
    world: Floats  # α_i and β_i
    sigma_1: float
    sigma_2: float
    mu_prime: float  # dV/dt ≤ −μ'·|E_b|²

    @classmethod
    def for_gains(cls, k: Floats, l: Floats, world: Floats, c_omega: float) -> Lyapunov:  # noqa: E741
        """Choose ε, σ₁ and σ₂ so that every coefficient of the proof is positive for |ω| ≤ c_ω."""
        ratio = l / k
        squares = np.sum(world**2, axis=1)
        # −Σ (l/k) v×² = Σ (l/k)(|v|² I − v vᵀ)
        stiffness = ratio @ squares * np.eye(3) - (world.T * ratio) @ world
        mu = float(np.linalg.eigvalsh(stiffness)[0])
        if not mu > 1e-12 * ratio @ squares:
            raise InputError("V needs positive gains and two vectors that are not collinear")
        epsilon = mu / 2

        weight = ratio**2 * squares  # l²|v|²/k², which each bound below contains
        sigma_1_bounds = 4 / epsilon * (c_omega**2 + 2 * weight @ squares) * weight / (k * l)
        sigma_2_bounds = [
            *(4 * weight**2 / (epsilon * k * l**2)),  # σ₂α, σ₂β
            8 * weight.prod() / (epsilon * k.sum() * l.prod()),  # σ₂αβ
            *(weight / (epsilon * k * l)),  # σ'₂α, σ'₂β
        ]
        return cls(k, l, world, 2 * max(sigma_1_bounds), 2 * max(sigma_2_bounds), mu - epsilon)

    def __call__(self, e_vectors: Floats, e_b: Floats) -> Floats:
        """V at the rotated errors: E_α and E_β of shape (..., 2, 3), and E_b of shape (..., 3)."""
        v_1 = (np.sum(e_vectors**2, axis=-1) @ self.l + np.sum(e_b**2, axis=-1)) / 2
        u = (self.l / self.k) @ np.cross(self.world, e_vectors)
        v_3 = np.sum((e_b - u) ** 2, axis=-1) / 2
        value: Floats = self.sigma_1 * v_1 + self.sigma_2 * v_1**2 + v_3
        return value
