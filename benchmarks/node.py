"""The node beside a bare rclpy relay: CPU, latency, highest rate, start-up, memory and idling.

The node has the `default` preset, an IMU at 500 Hz, a magnetometer at 50 Hz and one subscriber, on
imu/data. The processes take turns, and each figure is the median of the rounds.
"""

from __future__ import annotations

import time
from contextlib import ExitStack

import numpy as np

from benchmarks.node_driver import Driver, Run, driving

RELAY = "from benchmarks.node_relay import main; main()"
NODE = "import vector_observer.ros.__main__"
RATE = 500
ROUNDS = 5
ROUND = 3.0  # s
IDLE = 10.0  # s
RATES = (1000, 1500, 2000, 3000, 4000, 5000, 6000, 8000, 10_000, 12_000, 16_000, 20_000)


def highest_rate(driver: Driver) -> float:
    """The last of RATES that passes for 2 s without loss, in one of three tries."""
    highest = 0.0
    for rate in RATES:
        runs = (driver.run(rate, 2.0) for _ in range(3))
        if not any(run.lost == 0 and run.rate > 0.98 * rate for run in runs):
            break
        highest = rate
    return highest


def figures(driver: Driver, runs: list[Run], idle: float) -> dict[str, float]:
    def latency(percentile: float) -> float:
        return 1e6 * np.median([np.percentile(run.latencies, percentile) for run in runs])

    return {
        "CPU per message, µs": 1e6 * np.median([run.cpu for run in runs]),
        "latency, median, µs": latency(50),
        "latency, p99, µs": latency(99),
        "highest rate without loss, Hz": highest_rate(driver),
        "ready after, ms": 1e3 * driver.ready,
        "memory, MB": driver.memory(),
        "idle CPU, ms per s": 1e3 * idle,
    }


def main() -> None:
    with ExitStack() as stack:
        drivers = [stack.enter_context(driving(program)) for program in (RELAY, NODE)]
        rounds = [[driver.run(RATE, ROUND) for driver in drivers] for _ in range(ROUNDS)]
        before = [driver.cpu_time() for driver in drivers]
        time.sleep(IDLE)
        idle = [
            (driver.cpu_time() - cpu) / IDLE for driver, cpu in zip(drivers, before, strict=True)
        ]
        relay, node = map(figures, drivers, map(list, zip(*rounds, strict=True)), idle)

    print("| | bare relay | node | ratio |\n|---|---|---|---|")
    for name, peer in relay.items():
        ratio = f"{node[name] / peer:.2f}" if peer else ""
        print(f"| {name} | {peer:.0f} | {node[name]:.0f} | {ratio} |")


if __name__ == "__main__":
    main()
