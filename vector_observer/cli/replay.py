"""`vector-observer replay`"""

from __future__ import annotations

import argparse
from pathlib import Path

from vector_observer.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input",
        metavar="INPUT",
        type=Path,
        help="a ROS 1 or ROS 2 bag, a ULog, a DataFlash log, a BROAD trial or CSV",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUTPUT",
        type=Path,
        help="NAME.csv, NAME.tum, or NAME or NAME.mcap for a ROS 2 bag (default: only a summary)",
    )
    options.add_parameter_options(parser)
    options.add_read_options(parser)


def run(args: argparse.Namespace) -> int:
    from vector_observer.replay.run import replay

    reading, settings = options.read_options_from(args), options.settings_from(args)
    print(replay(args.input, args.output, reading, settings, tuple(args.params)))
    return 0
