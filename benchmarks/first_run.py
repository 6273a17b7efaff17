"""`replay` with an empty cache, beside the same with a warm one and beside each way forced.

Every figure is of a whole process, on a CSV log at 200 Hz. The left column should be at most four
times the warm one for ten minutes, and never more than a few seconds above the better way.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from vector_observer.core.compiled import choice
from vector_observer.logs.write import write_recording
from vector_observer.simulation.sensors import flight

RATE = 200.0
PROGRAM = """
import sys
from vector_observer.cli.main import main
from vector_observer.core import batch

forced, run = {"plain": False, "compiled": True}.get(sys.argv[1]), batch.run_soonest
batch.run_soonest = lambda *arguments: run(*arguments[:-1], forced)
sys.exit(main(["replay", sys.argv[2]]))
"""


def seconds(way: str, log: Path, cache: str) -> float:
    command = [sys.executable, "-c", PROGRAM, way, str(log)]
    start = time.perf_counter()
    subprocess.run(
        command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True, capture_output=True
    )
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", nargs="*", type=float, default=[1, 10, 60, 180])
    print("| Log | Empty cache | Warm cache | Ratio | Plain Python | Compile | Over the better |")
    print("|---|---|---|---|---|---|---|")
    costs = []
    for minutes in parser.parse_args().minutes:
        with tempfile.TemporaryDirectory() as folder:
            log, empty, filled = Path(folder, "log.csv"), f"{folder}/empty", f"{folder}/filled"
            write_recording(flight(60 * minutes, RATE).recording, log)
            cold, plain = seconds("chosen", log, empty), seconds("plain", log, empty)
            compiling, warm = seconds("compiled", log, filled), seconds("chosen", log, filled)
            costs.append(compiling - seconds("compiled", log, filled))
        print(
            f"| {minutes:g} min | {cold:.1f} s | {warm:.1f} s | {cold / warm:.1f} | {plain:.1f} s "
            f"| {compiling:.1f} s | {cold - min(plain, compiling):+.1f} s |"
        )
    print(f"\nA compile took {min(costs):.1f} s; {choice.compiling_seconds():.1f} s was foreseen.")


if __name__ == "__main__":
    main()
