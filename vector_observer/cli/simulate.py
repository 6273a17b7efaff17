"""`vector-observer simulate`: a recording with ground truth, or the paper's experiment."""

from __future__ import annotations

import argparse
import functools
import math
import textwrap
from pathlib import Path

from vector_observer.cli.options import positive_number, whole_number
from vector_observer.errors import InputError, require

_MAX_SAMPLES = 20_000_000  # about 7 GB while they are made


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        nargs="?",
        default="flight",
        choices=("flight", "tumble", "turn", "still", "paper"),
        help="a multirotor (the default), a sensor turned through every attitude, a level turn, "
        "rest, or the paper's experiment",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        type=Path,
        help="a .csv file or a new ROS 2 bag (default: SCENARIO.csv); for 'paper', the folder "
        "of its figures (default: paper)",
    )
    parser.add_argument("--duration", metavar="SECONDS", type=positive_number, help="default: 60")
    parser.add_argument(
        "--rate", metavar="HZ", type=positive_number, help="default: 200; for 'paper', 1000"
    )
    parser.add_argument(
        "--mag-rate", metavar="HZ", type=float, help="0 for no magnetometer (default: 50)"
    )
    parser.add_argument(
        "--seed", type=whole_number(0), default=0, help="of motion and noise (default: 0)"
    )


def run(args: argparse.Namespace) -> int:
    if args.scenario == "paper":
        _paper(args)
    else:
        _recording(args)
    return 0


def _recording(args: argparse.Namespace) -> None:
    from vector_observer.files.output import check_output
    from vector_observer.logs.write import write_recording
    from vector_observer.simulation import motions
    from vector_observer.simulation import sensors as simulation

    output = args.output or Path(f"{args.scenario}.csv")
    duration, rate = args.duration or 60.0, args.rate or 200.0
    mag_rate = 50.0 if args.mag_rate is None else args.mag_rate
    if not mag_rate >= 0:
        raise InputError("--mag-rate must be 0 or more")
    if not 2 <= duration * rate <= _MAX_SAMPLES or duration > 1e9:
        raise InputError(f"--duration times --rate must give from 2 to {_MAX_SAMPLES:,} samples")
    check_output(output)
    motion = {
        "flight": motions.flying(args.seed),
        "tumble": motions.tumbling(args.seed),
        "turn": motions.turning(start=3.0),
        "still": motions.still(),
    }[args.scenario]
    sensors = simulation.Sensors(mag_rate=min(mag_rate, rate))
    recording, bias = simulation.simulate(motion, duration, rate, sensors, args.seed)
    write_recording(recording, output)
    degrees = ", ".join(f"{math.degrees(axis):+.3f}" for axis in bias)
    print(f"wrote {output}: {len(recording.samples):,} samples; true gyro bias {degrees} °/s")


def _paper(args: argparse.Namespace) -> None:
    from vector_observer.simulation import paper, paper_figures

    folder, rate = args.output or Path("paper"), args.rate or paper.RATE
    if args.duration is not None or args.mag_rate is not None:
        raise InputError("the paper's experiment takes neither --duration nor --mag-rate")
    if not 10 <= rate <= 10_000:
        raise InputError("--rate must be from 10 to 10000 Hz for the paper's experiment")
    if folder.suffix and not folder.is_dir():
        raise InputError(f"'simulate paper' draws several figures: give -o a folder, not {folder}")
    bar = require("tqdm", "tools").tqdm
    progress = functools.partial(bar, unit="step", unit_scale=True, leave=False, disable=None)
    folder.mkdir(exist_ok=True)
    experiment = paper.run(rate, args.seed, progress)
    print("\n".join(textwrap.fill(line, 100) for line in paper.describe(experiment).split("\n")))
    print(f"wrote {', '.join(paper_figures.draw(experiment, folder))} in {folder}")
