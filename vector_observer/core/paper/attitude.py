"""The attitude from two vectors: the corollary's R̃ and its projection R̂."""

import numpy as np

from vector_observer.core.algebra.arrays import Floats
from vector_observer.core.algebra.rotation import (
    IDENTITY,
    Quaternion,
    conjugate,
    levelling,
    multiply,
    northing,
    rotate,
)
from vector_observer.core.algebra.vector import Vector, cross, square


def r_tilde(alpha: Vector, beta: Vector, alpha_i: Vector, beta_i: Vector) -> Floats:
    """R̃, which tends to R but is not a rotation on the way."""
    world = _triad(alpha_i, beta_i)
    lengths = np.linalg.norm(world, axis=0)
    matrix: Floats = (world / lengths) @ (_triad(alpha, beta) / lengths).T
    return matrix


def r_hat(alpha: Vector, beta: Vector, alpha_i: Vector, beta_i: Vector) -> Quaternion:
    """R̂, the rotation nearest to R̃, from body to world.

    It turns α̂ onto α_i, and β̂ into the half plane of β_i. With β̂ along α̂ the second is left
    open; with α̂ = 0 any rotation is as near as another, and R̂ is R_i, as in the paper.
    """
    if square(alpha) == 0.0:
        alpha, beta = (1.0, 0.0, 0.0), (0.0, 0.0, -1.0)  # their triad is the identity
    return multiply(conjugate(east_north_up(alpha_i, beta_i)), east_north_up(alpha, beta))


def east_north_up(alpha: Vector, beta: Vector) -> Quaternion:
    """R̂ for the world in which α points along +z and β lies towards +y."""
    if square(alpha) == 0.0:
        return IDENTITY
    level = levelling(alpha)
    return multiply(northing(rotate(level, beta)), level)


def _triad(alpha: Vector, beta: Vector) -> Floats:
    normal = cross(alpha, beta)
    return np.array([alpha, normal, cross(alpha, normal)]).T
