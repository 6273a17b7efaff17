"""`estimate()` beside VQF's C++ `updateBatch`, and the smoother beside both and `offlineVQF`.

All take the same 500,000 samples of a tumbling body, with the magnetometer at the IMU's rate. A
figure is the least CPU time per sample of several rounds, in which they take turns.
"""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np
from vqf import VQF, offlineVQF

from vector_observer import estimate
from vector_observer.simulation import motions
from vector_observer.simulation.sensors import simulate

SAMPLES = 500_000
ROUNDS = 4
RATES = (100.0, 200.0, 400.0, 1000.0)
GNSS_RATE = 10.0
GNSS_NOISE = 0.05  # m/s


def nanoseconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return (time.process_time() - start) / SAMPLES * 1e9


def compare(rate: float) -> dict[str, float]:
    samples = simulate(motions.tumbling(), SAMPLES / rate, rate).recording.samples
    t, sensors = np.arange(SAMPLES) / rate, (samples.gyr, samples.acc, samples.mag)
    velocity = np.full((SAMPLES, 3), np.nan)
    fixes = velocity[:: round(rate / GNSS_RATE)]
    fixes[:] = np.random.default_rng(0).normal(0.0, GNSS_NOISE, fixes.shape)  # it stays in place
    works: dict[str, Callable[[], object]] = {
        "live": lambda: estimate(t, *sensors),
        "aided": lambda: estimate(t, *sensors, world_velocity=velocity),
        "vqf": lambda: VQF(1 / rate).updateBatch(*sensors),
        "smoothed": lambda: estimate(t, *sensors, smooth=True),
        "offline": lambda: offlineVQF(*sensors, 1 / rate),
    }
    rounds = [{name: nanoseconds(work) for name, work in works.items()} for _ in range(ROUNDS)]
    return {name: min(times[name] for times in rounds) for name in works}


def main() -> None:
    figures = {rate: compare(rate) for rate in RATES}
    print("| Rate | `estimate()` | VQF | Times as fast | With GNSS velocity | Times as fast |")
    print("|---|---|---|---|---|---|")
    for rate, ns in figures.items():
        live, aided, vqf = ns["live"], ns["aided"], ns["vqf"]
        print(
            f"| {rate:.0f} Hz | {live:.0f} ns | {vqf:.0f} ns | {vqf / live:.1f} "
            f"| {aided:.0f} ns | {vqf / aided:.1f} |"
        )
    print("\n| Rate | `smooth=True` | Times the live filter's | Offline VQF | Times as fast |")
    print("|---|---|---|---|---|")
    for rate, ns in figures.items():
        smoothed, offline = ns["smoothed"], ns["offline"]
        print(
            f"| {rate:.0f} Hz | {smoothed:.0f} ns | {smoothed / ns['live']:.1f} "
            f"| {offline:.0f} ns | {offline / smoothed:.1f} |"
        )


if __name__ == "__main__":
    main()
