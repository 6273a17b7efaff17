"""The node beside the floor, a relay that costs what a C++ filter does: CPU, latency and limits.

The node has the `default` preset, a magnetometer at the IMU's rate, and subscribers on imu/data and
/tf. The processes take turns in short rounds, so that a slow spell of the machine hits all alike.
"""

from __future__ import annotations

import time
from contextlib import ExitStack
from importlib.util import find_spec

import numpy as np

from benchmarks.node_driver import Driver, Run, driving, flight
from vector_observer.logs.write import WORLD_VELOCITY_TOPIC

FLOOR = "from benchmarks.node_floor import main; main()"
NODE = "import vector_observer.ros.__main__"
WITH_GNSS = ("--ros-args", "-p", f"world_velocity_topic:={WORLD_VELOCITY_TOPIC}")
CASES = {"floor": (FLOOR, ()), "node": (NODE, ()), "node with GNSS": (NODE, WITH_GNSS)}
RATES = (200, 500)
ROUNDS = 15
ROUND = 1.0  # s
WARM_UP = 15.0  # s of the flight, sent quickly
IDLE = 3.0  # s
HIGH_RATES = (2000, 3000, 4000, 6000, 8000, 10_000, 12_000, 16_000, 20_000)


def paced_rounds(rate: float) -> dict[str, list[Run]]:
    duration = WARM_UP + ROUNDS * ROUND + 10.0
    with ExitStack() as stack:
        drivers = {
            name: stack.enter_context(driving(*case, flight(rate, duration, bool(case[1]))))
            for name, case in CASES.items()
        }
        for driver in drivers.values():
            driver.run(2000, WARM_UP * rate / 2000)
        runs: dict[str, list[Run]] = {name: [] for name in drivers}
        for _ in range(ROUNDS):
            for name, driver in drivers.items():
                runs[name].append(driver.run(rate, ROUND))
    return runs


def costs(runs: list[Run]) -> np.ndarray:
    """For each round, in µs: CPU per message, and the latency's median and 99th percentile."""
    return 1e6 * np.array([[run.cpu, *np.percentile(run.latencies, [50, 99])] for run in runs])


def print_costs() -> None:
    print("| Rate | | CPU per message, µs | Latency, median, µs | Latency, p99, µs | Lost |")
    print("|---|---|---|---|---|---|")
    for rate in RATES:
        rounds = paced_rounds(rate)
        for (name, runs), peer in zip(rounds.items(), [None, *rounds], strict=False):
            cells = [f"{value:.0f}" for value in np.median(costs(runs), axis=0)]
            if peer:
                ratios = np.median(costs(runs) / costs(rounds[peer]), axis=0)
                cells = [f"{a} ({b:.2f}× {peer})" for a, b in zip(cells, ratios, strict=True)]
            lost = sum(run.lost for run in runs)
            print(f"| {rate} Hz | {name} | {' | '.join(cells)} | {lost} |", flush=True)


def highest_rate(driver: Driver) -> float:
    """The last of HIGH_RATES that passes for half a second without loss, in one of two tries."""
    highest = 0.0
    for rate in HIGH_RATES:
        runs = (driver.run(rate, 0.5) for _ in range(2))
        if not any(run.lost == 0 and run.rate > 0.98 * rate for run in runs):
            break
        highest = rate
    return highest


def print_limits() -> None:
    print("| | Highest rate without loss, Hz | Ready after, s | Memory, MB | CPU when idle, % |")
    print("|---|---|---|---|---|")
    for name in ("floor", "node"):
        with driving(*CASES[name], flight(500, sum(HIGH_RATES) / 500 + 10, False)) as driver:
            before = driver.cpu_time()
            time.sleep(IDLE)
            idle = 100 * (driver.cpu_time() - before) / IDLE
            figures = f"{driver.ready:.2f} | {driver.memory():.0f} | {idle:.2f}"
            print(f"| {name} | {highest_rate(driver)} | {figures} |", flush=True)


def main() -> None:
    print(f"tf2_ros is {'installed' if find_spec('tf2_ros') else 'not installed'}.\n")
    print_costs()
    print()
    print_limits()


if __name__ == "__main__":
    main()
