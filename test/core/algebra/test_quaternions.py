import numpy as np
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from vector_observer.core.algebra import quaternions

GENERATOR = np.random.default_rng(0)
A, B = (Rotation.from_quat(GENERATOR.normal(size=(200, 4))) for _ in range(2))
VECTORS = GENERATOR.normal(size=(200, 3))


def rows(rotation):
    return np.roll(rotation.as_quat(), 1, axis=-1)


def assert_same(quaternion, rotation):
    assert_allclose(np.abs(np.sum(quaternion * rows(rotation), axis=-1)), 1, atol=1e-12)


def test_products_agree_with_scipy():
    assert_same(quaternions.multiply(rows(A), rows(B)), A * B)
    assert_same(quaternions.multiply(rows(A[0]), quaternions.conjugate(rows(B))), A[0] * B.inv())
    assert_allclose(quaternions.rotate(rows(A), VECTORS), A.apply(VECTORS), atol=1e-12)
    assert_allclose(quaternions.turn_between(rows(A), rows(B)), (A.inv() * B).as_rotvec())


def test_conversions_agree_with_scipy():
    assert_same(quaternions.from_rotation_vector(VECTORS), Rotation.from_rotvec(VECTORS))
    assert_same(quaternions.from_euler(*VECTORS.T), Rotation.from_euler("xyz", VECTORS))
    assert_allclose(quaternions.to_euler(rows(A)), A.as_euler("xyz"))


def test_no_rotation_and_lost_rows_pass_through():
    turns = quaternions.to_rotation_vector(np.array([[-1.0, 0, 0, 0], [np.nan] * 4]))
    assert_allclose(turns, [[0, 0, 0], [np.nan] * 3])
