"""R̃, R̂ and the tuple rotations against SciPy."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from vector_observer.core.algebra import rotation
from vector_observer.core.paper.attitude import r_hat, r_tilde

WORLD = ((0.3, 0.0, 2.0), (0.7, -0.2, 0.5))
AWKWARD = [
    (0, 0, 0),
    *np.pi * np.eye(3),
    (2.2214414690791831, 2.2214414690791831, 0),
    (3.141592, 0, 0),
]
ROTATIONS = [*Rotation.from_rotvec(AWKWARD), *Rotation.random(200, random_state=0)]


def matrix(quaternion):
    assert np.linalg.norm(quaternion) == pytest.approx(1, abs=1e-12)
    return Rotation.from_quat(np.roll(quaternion, -1)).as_matrix()


@pytest.mark.parametrize("world", [WORLD, ((0, 0, 1), (0, 1, -2)), ((0, 0, -1), (1, 0, 0))])
def test_exact_vectors_give_the_rotation_at_every_angle(world):
    for true in ROTATIONS:
        body = true.inv().apply(world)
        assert np.allclose(r_tilde(*body, *world), true.as_matrix(), atol=1e-12)
        assert np.allclose(matrix(r_hat(*body, *world)), true.as_matrix(), atol=1e-12)


def test_r_hat_is_the_polar_factor_of_r_tilde():
    for alpha, beta in np.random.default_rng(0).normal(size=(500, 2, 3)):
        u, _, vt = np.linalg.svd(r_tilde(alpha, beta, *WORLD))
        assert np.allclose(matrix(r_hat(alpha, beta, *WORLD)), u @ vt, atol=1e-9)


def test_zero_alpha_gives_r_i():
    normal = np.cross(*WORLD)
    r_i = np.array([WORLD[0], normal, np.cross(WORLD[0], normal)]).T
    expected = r_i / np.linalg.norm(r_i, axis=0)
    assert np.allclose(matrix(r_hat((0, 0, 0), (1, 2, 3), *WORLD)), expected)


@pytest.mark.parametrize("factor", [0.0, 2.0, -1.0])
@pytest.mark.parametrize("alpha", [(1.0, 2.0, -2.0), (0.0, 0.0, -3.0), (0.0, 0.0, 3.0)])
def test_collinear_vectors_still_give_the_tilt(alpha, factor):
    found = matrix(r_hat(alpha, tuple(factor * np.array(alpha)), *WORLD))
    assert np.allclose(found @ alpha / 3, WORLD[0] / np.linalg.norm(WORLD[0]))


@pytest.mark.parametrize("angle", [0.0, 1e-9, 0.0999, 0.1001, 3.0, 40.0])
def test_rotation_vectors(angle):
    vector = angle * np.array([0.6, 0.0, -0.8])
    expected = Rotation.from_rotvec(vector).as_matrix()
    assert np.allclose(matrix(rotation.from_rotation_vector(vector)), expected, rtol=0, atol=1e-14)


def test_products_matrices_and_euler_angles():
    locked = [Rotation.from_euler("xyz", (0.3, pitch, 1.0)) for pitch in (np.pi / 2, -np.pi / 2)]
    for a, b in zip([*locked, *ROTATIONS], ROTATIONS[::-1], strict=False):
        p, q = np.roll(a.as_quat(), 1), np.roll(b.as_quat(), 1)
        assert np.allclose(matrix(rotation.multiply(p, q)), (a * b).as_matrix())
        assert np.allclose(rotation.to_matrix(3 * p), a.as_matrix())
        assert np.allclose(rotation.rotate(p, WORLD[1]), a.apply(WORLD[1]))
        angles = rotation.to_euler(p)
        assert np.allclose(Rotation.from_euler("xyz", angles).as_matrix(), a.as_matrix())
        assert np.allclose(matrix(rotation.from_euler(*angles)), a.as_matrix())
