"""The simulation of Martin and Sarras (section 4), run on `Observer`.

The paper gives the vectors, gains, noise powers, sample time and the times of the reset and the
disturbance. It only plots ω(t), the bias and the disturbance, so those three are our choice.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Floats, Samples
from vector_observer.core.paper.attitude import r_hat
from vector_observer.core.paper.observer import Observer
from vector_observer.core.parameters.values import Parameters
from vector_observer.errors import MissingExtraError
from vector_observer.evaluation import metrics
from vector_observer.evaluation.peers import run_peer
from vector_observer.simulation import motions

RATE = 1000.0  # Hz
DURATION = 1000  # s
RESET = 100  # s
DISTURBED = (500, 700)  # s
ALPHA_I = (0.0, 0.0, 1.0)
BETA_I = (0.5**0.5, 0.0, 0.5**0.5)
VECTOR_NOISE_POWER = 2e-6
GYRO_NOISE_POWER = 2e-7

CHOICES = (
    "The paper does not give ω(t), the bias or the disturbance, so these are ours: ω(t) swings "
    "roll, pitch and yaw as sines of 0.8, 0.6 and 1.5 rad with periods of 47, 71 and 113 s; the "
    "bias drifts by 0.005 rad/s about (0.025, -0.03, -0.0175); each axis of βi wanders by up to 1."
)

_KEPT_RATE = 50.0  # Hz, at which results are kept and Mahony's filter runs


@dataclass(frozen=True)
class Signals:
    """The truth and its measurements, under the paper's names."""

    t: Floats
    attitude: Floats
    omega: Floats
    bias: Floats
    beta_i: Floats
    alpha: Floats
    beta: Floats
    omega_m: Floats
    alpha_m: Floats
    beta_m: Floats


@dataclass(frozen=True)
class Experiment:
    """One row for each kept sample."""

    signals: Signals
    alpha_hat: Floats
    beta_hat: Floats
    bias_hat: Floats
    attitude_hat: Floats
    mahony: Floats | None  # its attitude, NaN far from the disturbance; None without the package

    def tilt_error(self, attitude: Floats) -> Floats:
        """In degrees."""
        return np.degrees(metrics.errors(attitude, self.signals.attitude).inclination)

    def between(self, values: Floats, start: float, stop: float) -> Floats:
        return values[(self.signals.t >= start) & (self.signals.t < stop)]


def signals(rate: float = RATE, seed: int = 0) -> Signals:
    """White noise of power P has the variance P · rate, so any rate is the same experiment."""
    t = np.arange(round(DURATION * rate)) / rate
    swing = np.sin(2 * np.pi * np.append(-1 / rate, t)[:, None] / (47, 71, 113)) * (0.8, 0.6, 1.5)
    attitudes = quaternions.from_euler(*swing.T)
    omega = quaternions.turn_between(attitudes[:-1], attitudes[1:]) * rate
    bias = (0.025, -0.03, -0.0175) + 0.005 * np.sin(2 * np.pi * t[:, None] / (3000, -4000, 2500))
    generator = np.random.default_rng(seed)
    start, stop = DISTURBED
    window = motions.ramp(t, start, 2.0) - motions.ramp(t, stop - 2.0, 2.0)
    beta_i = BETA_I + window * motions.waves(generator, 1.0, 0.02, 0.2)(t)
    to_body = quaternions.conjugate(attitudes[1:])
    alpha, beta = quaternions.rotate(to_body, ALPHA_I), quaternions.rotate(to_body, beta_i)
    omega_m = generator.normal(omega + bias, np.sqrt(GYRO_NOISE_POWER * rate))
    alpha_m, beta_m = generator.normal([alpha, beta], np.sqrt(VECTOR_NOISE_POWER * rate))
    return Signals(t, attitudes[1:], omega, bias, beta_i, alpha, beta, omega_m, alpha_m, beta_m)


def run(
    rate: float = RATE, seed: int = 0, progress: Callable[[range], Iterable[int]] = iter
) -> Experiment:
    """Start with no error, and set the whole state to zero at 100 s."""
    given = signals(rate, seed)
    gains = Parameters.preset("paper")
    observer = Observer(
        k=(gains.k_alpha, gains.k_beta),
        l=(gains.l_alpha, gains.l_beta),
        vectors=(given.alpha[0], given.beta[0]),
        bias=given.bias[0],
    )
    stride, reset = max(round(rate / _KEPT_RATE), 1), round(RESET * rate)
    states = []
    for row in progress(range(len(given.t))):
        if row:
            observer.step(1 / rate, given.omega_m[row], (given.alpha_m[row], given.beta_m[row]))
        if row == reset:
            observer.vectors, observer.bias = np.zeros((2, 3)), np.zeros(3)
        if row % stride == 0:
            states.append([*observer.vectors, observer.bias])
    alpha_hat, beta_hat, bias_hat = np.moveaxis(np.array(states), 1, 0)
    pairs = zip(alpha_hat.tolist(), beta_hat.tolist(), strict=True)
    attitude_hat = np.array([r_hat(alpha, beta, ALPHA_I, BETA_I) for alpha, beta in pairs])
    kept = Signals(*(values[::stride] for values in vars(given).values()))
    return Experiment(kept, alpha_hat, beta_hat, bias_hat, attitude_hat, _mahony(given, stride))


def _mahony(given: Signals, stride: int) -> Floats | None:
    """The `ahrs` package is slow, so it gets means of `stride` samples around the disturbance."""
    t = given.t[::stride]
    near = (t >= DISTURBED[0] - 100) & (t < DISTURBED[1] + 100)
    rows = np.flatnonzero(near)[:, None] * stride - np.arange(stride)
    gyr, acc, mag = (v[rows].mean(axis=1) for v in (given.omega_m, given.alpha_m, given.beta_m))
    samples = Samples.synchronous(np.round(t[near] * 1e9).astype(np.int64), gyr, acc, mag)
    north_on_x = Parameters.preset("paper", yaw_offset=-np.pi / 2)
    attitude = np.full((len(t), 4), np.nan)
    try:
        attitude[near] = run_peer("mahony", samples, north_on_x)
    except MissingExtraError:
        return None
    return attitude


def describe(experiment: Experiment) -> str:
    """The figures behind the paper's claims."""
    e, (start, stop) = experiment, DISTURBED
    total = metrics.errors(e.attitude_hat, e.signals.attitude).total
    recovery = metrics.convergence_time(
        e.between(e.signals.t, RESET, start) - RESET, e.between(total, RESET, start)
    )
    bias_error = quaternions.norm(e.bias_hat - e.signals.bias)
    lines = [
        CHOICES,
        "",
        f"after the reset at {RESET} s",
        "  attitude within 5°: " + ("never" if recovery is None else f"after {recovery:.2f} s"),
        f"  bias error: {e.between(bias_error, RESET, start)[0]:.4f} rad/s at first, "
        f"{e.between(bias_error, RESET, start)[-1]:.4f} rad/s at {start} s",
        f"bias error while disturbed: up to {e.between(bias_error, start, stop).max():.4f} rad/s",
        f"tilt RMSE over the 50 s before the disturbance, and during it ({start} to {stop} s)",
    ]
    for name, attitude in (("observer", e.attitude_hat), ("Mahony", e.mahony)):
        figures = "not run: it needs the 'peers' extra"
        if attitude is not None:
            before, during = (
                metrics.statistics(e.between(e.tilt_error(attitude), *span)).rmse
                for span in ((start - 50, start), DISTURBED)
            )
            figures = f"{before:.2f}°, {during:.2f}°"
        lines.append(f"  {name}: {figures}")
    return "\n".join(lines)
