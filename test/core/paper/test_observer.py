"""The paper's observer against independent solutions and the figures that theory gives."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from vector_observer import Observer
from vector_observer.core.algebra.rotation import to_euler
from vector_observer.core.paper.attitude import r_hat
from vector_observer.core.paper.lyapunov import Lyapunov

WORLD = np.array([[0.0, 0.0, 1.0], [np.sqrt(0.5), 0.0, np.sqrt(0.5)]])
PAPER = {"k": [10.0, 10.0], "l": [0.15, 0.15]}
BIAS = np.array([0.3, -0.2, 0.4])
K = np.array([[3.0, 1.0, 0.0], [1.0, 2.0, 0.5], [0.0, 0.5, 1.0]])
GAMMA = np.array([[1.0, 0.3, 0.0], [0.3, 2.0, 0.0], [0.0, 0.0, 0.5]])


def omega(t):
    return np.array([np.sin(t), 0.7 * np.cos(2 * t), 0.5])


def solve(k, l, world, start, batista):  # noqa: E741
    """The plant and the paper's equations as printed, by a Runge-Kutta solver."""
    n = len(world)
    k, l = ([g * np.eye(3) if np.isscalar(g) else g for g in gains] for gains in (k, l))  # noqa: E741

    def slope(t, state):
        true, hat, b_hat = np.split(state.reshape(-1, 3), [n, 2 * n])
        omega_m = omega(t) + BIAS
        moved = np.cross(hat, omega_m) - np.cross(true if batista else hat, b_hat)
        pulls = [k[i] @ (hat[i] - true[i]) for i in range(n)]
        bias = sum(l[i] @ np.cross(hat[i], true[i]) for i in range(n))
        return np.vstack([np.cross(true, omega(t)), moved - pulls, bias]).ravel()

    state = np.vstack([world, start, [0.5, 0.5, -1.0]]).ravel()
    return solve_ivp(slope, (0, 2), state, rtol=1e-10, atol=1e-12, dense_output=True).sol


@pytest.mark.parametrize(
    ("k", "l", "world", "batista"),
    [
        ([2.0, 3.0], [1.5, 0.7], WORLD, False),
        ([2.0, 3.0], [1.5, 0.7], WORLD, True),
        ([K, 3.0], [1.5 * GAMMA, 0.7 * GAMMA], WORLD, False),
        ([2.0, 3.0, 1.0], [1.5, 0.7, 1.0], np.vstack([WORLD, [0.0, 2.0, 0.0]]), False),
        ([2.0], [1.5], WORLD[:1], False),
    ],
    ids=["scalar", "batista", "matrix", "three vectors", "one vector"],
)
def test_agrees_with_an_ode_solver_better_as_dt_shrinks(k, l, world, batista):  # noqa: E741
    start, n = np.roll(world, 1, axis=1) * -0.5, len(world)
    solution = solve(k, l, world, start, batista)
    errors = []
    for dt in (0.02, 0.005, 0.00125):
        observer = Observer(k, l, start, (0.5, 0.5, -1.0), batista=batista)
        for t in np.arange(1, round(2 / dt) + 1) * dt:
            observer.step(dt, omega(t) + BIAS, solution(t).reshape(-1, 3)[:n])
        state = np.vstack([observer.vectors, observer.bias])
        errors.append(np.abs(state - solution(2).reshape(-1, 3)[n:]).max())
    assert errors[2] < 3e-3
    assert errors[0] > 3 * errors[1] > 9 * errors[2]


def random_states(count, generator):
    """Estimates of the two vectors and of the bias, the awkward ones first."""
    vectors = generator.normal(size=(count, 2, 3)) * generator.uniform(0, 2, (count, 1, 1))
    bias = generator.normal(size=(count, 3)) * generator.uniform(0, 3, (count, 1))
    vectors[:3], bias[:3] = 0.0, [[0, 0, 0], [5, 0, 0], [0, 0, -5]]
    vectors[3:6], bias[3:6] = -WORLD, [[0, 0, 0], BIAS, [3, -4, 2]]
    vectors[6], vectors[7] = WORLD[::-1], [WORLD[0], -WORLD[0]]
    return vectors, bias


def test_v_falls_and_the_state_converges_from_1000_states():
    k, gain, rate, dt = (
        np.array([4.0, 5.0]),
        np.array([12.0, 16.0]),
        np.array([0.4, -0.3, 0.8]),
        0.04,
    )
    lyapunov = Lyapunov.for_gains(k, gain, WORLD, np.linalg.norm(rate))
    rotations = Rotation.from_rotvec(np.outer(np.arange(401) * dt, rate)).as_matrix()
    measured = (WORLD @ rotations).tolist()
    omega_m = tuple(rate + BIAS)
    for vectors, bias in zip(*random_states(1000, np.random.default_rng(1)), strict=True):
        observer, values = Observer(k, gain, vectors, bias), []
        for i, rotation in enumerate(rotations):
            if i:
                observer.step(dt, omega_m, measured[i])
            if i % 10 == 0:
                e_vectors, e_b = observer.vectors @ rotation.T - WORLD, observer.bias - BIAS
                values.append(lyapunov(e_vectors, rotation @ e_b))
                if np.abs(e_vectors).max() < 1e-3 and np.abs(e_b).max() < 1e-3:
                    break
        else:
            pytest.fail(f"no convergence from {vectors}, {bias}")
        assert np.all(np.diff(values) < 0)


@pytest.mark.parametrize(("k", "l"), [((10, 10), (0.15, 0.15)), ((0.5, 2), (3, 0.4))])
def test_v_is_strict_along_the_error_system(k, l):  # noqa: E741
    generator = np.random.default_rng(2)
    k, gain = np.array(k, float), np.array(l, float)
    lyapunov = Lyapunov.for_gains(k, gain, WORLD, c_omega=2.0)
    e, e_b = random_states(20_000, generator)
    e[10_000:] *= 10 ** generator.uniform(-6, 0, (10_000, 1, 1))  # where V₁ alone hardly falls
    spin = 2.0 * Rotation.random(len(e), random_state=3).apply([1.0, 0.0, 0.0])
    de = np.cross(e_b[:, None], WORLD + e) - k[:, None] * e
    de_b = np.cross(spin, e_b) + gain @ np.cross(e, WORLD)
    slope = lyapunov(e + 1e-20j * de, e_b + 1e-20j * de_b).imag / 1e-20  # exact to rounding
    assert lyapunov.mu_prime > 0
    assert np.all(slope[1:] < -lyapunov.mu_prime * np.sum(e_b[1:] ** 2, axis=1))


def test_v_refuses_collinear_vectors():
    with pytest.raises(ValueError, match="collinear"):
        Lyapunov.for_gains(np.ones(2), np.ones(2), np.array([WORLD[0], -WORLD[0]]), 1.0)


def test_the_slowest_bias_mode_decays_as_predicted():
    slowest = WORLD.sum(axis=0) / np.linalg.norm(WORLD.sum(axis=0))
    observer = Observer(**PAPER, vectors=WORLD, bias=0.01 * slowest)
    for _ in range(10_000):
        observer.step(0.01, (0, 0, 0), WORLD)
    rate = -np.log(observer.bias @ slowest / 0.01) / 100
    assert rate == pytest.approx(0.015 * (1 - np.cos(np.pi / 4)), rel=0.01)


def test_noise_leaves_the_predicted_variance():
    power, dt = 2e-6, 1e-3
    noise = np.random.default_rng(4).normal(0, np.sqrt(power / dt), (40_000, 2, 3))
    observer, alphas = Observer(**PAPER, vectors=WORLD), []
    for measured in WORLD + noise:
        observer.step(dt, (0, 0, 0), measured)
        alphas.append(observer.vectors[0])
    assert np.var(alphas, axis=0).mean() == pytest.approx(power * 10 / 2, rel=0.12)


def test_a_disturbed_beta_leaves_roll_and_pitch():
    observer, angles = Observer(**PAPER, vectors=WORLD), []
    for t in np.arange(3000) * 0.01:
        beta = WORLD[1] + 0.6 * np.array([np.sin(0.7 * t), np.sin(1.1 * t), np.cos(t) - 1])
        observer.step(0.01, (0, 0, 0), [WORLD[0], beta])
        angles.append(to_euler(r_hat(*observer.vectors, *WORLD)))
    roll, pitch, yaw = np.degrees(np.abs(angles).max(axis=0))
    assert yaw > 30
    assert max(roll, pitch) < 0.3


@pytest.mark.parametrize(
    ("k", "l"), [(1e3, 0.15), (1e3, 1e6), (1e6, 1e6), (0.1, 1e6), (K * 1e3, 1e4)]
)
def test_stable_when_the_gains_are_far_above_the_rate(k, l):  # noqa: E741
    observer = Observer([k, k], [l, l], -WORLD)
    for _ in range(2000):
        observer.step(0.5, BIAS, WORLD)
        assert np.abs(observer.vectors).max() < 1.5
        assert np.linalg.norm(observer.bias - BIAS) < 10
    assert np.linalg.norm(observer.bias - BIAS) < np.linalg.norm(BIAS)
    assert np.allclose(observer.vectors, WORLD, atol=1e-2)


def test_a_slow_sensor_is_pulled_for_all_the_time_since_its_last_sample():
    observer = Observer([2.0, 2.0], [0.0, 0.0], np.zeros((2, 3)))
    for i in range(1, 51):
        observer.step(0.01, (0, 0, 0), [WORLD[0], None if i % 25 else WORLD[1]])
    assert np.allclose(observer.vectors, WORLD * (1 - np.exp(-1.0)))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1.0], [1.0, 1.0], WORLD), "one gain per vector"),
        (([1.0, -1.0], [1.0, 1.0], WORLD), r"k\[1\] must be"),
        (([1.0, 1.0], [np.diag([1, 1, -1]), 1.0], WORLD), "eigenvalue -1"),
        (([1.0, np.triu(K)], [1.0, 1.0], WORLD), "not symmetric"),
        (([1.0, 1.0], [1.0, 1.0], WORLD[0]), "2×3"),
        (([1.0, 1.0], [1.0, 1.0], WORLD * np.nan), "finite"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Observer(*arguments)


def test_a_refused_step_leaves_the_state():
    observer = Observer(**PAPER, vectors=WORLD)
    with pytest.raises(ValueError, match="finite"):
        observer.step(0.01, BIAS, [WORLD[1], (np.nan, 0, 0)])
    assert np.array_equal(observer.vectors, WORLD)
