"""`estimate()` beside VQF's C++ `updateBatch`, on the same 500,000 samples."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable

import numpy as np
from vqf import VQF

from vector_observer import estimate
from vector_observer.simulation import motions
from vector_observer.simulation.sensors import simulate

SAMPLES = 500_000
ROUNDS = 9


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare(rate: float) -> tuple[float, float]:
    """The median nanoseconds per sample of each, taken in turns after a warm-up."""
    samples = simulate(motions.tumbling(), SAMPLES / rate, rate).recording.samples
    t, sensors = np.arange(SAMPLES) / rate, (samples.gyr, samples.acc, samples.mag)
    rounds = [
        (
            seconds(lambda: estimate(t, *sensors)),
            seconds(lambda: VQF(1 / rate).updateBatch(*sensors)),
        )
        for _ in range(ROUNDS + 1)
    ]
    ours, theirs = (
        statistics.median(times[1:]) / SAMPLES * 1e9 for times in zip(*rounds, strict=True)
    )
    return ours, theirs


def main() -> None:
    print("| IMU and magnetometer rate | `estimate()` | VQF | Times as fast |\n|---|---|---|---|")
    for rate in (100.0, 200.0, 400.0, 1000.0):
        ours, theirs = compare(rate)
        print(f"| {rate:.0f} Hz | {ours:.0f} ns | {theirs:.0f} ns | {theirs / ours:.1f} |")


if __name__ == "__main__":
    main()
