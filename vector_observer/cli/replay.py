"""`vector-observer replay`"""

from __future__ import annotations

import argparse
from pathlib import Path

from vector_observer.cli import options
from vector_observer.errors import InputError
from vector_observer.logs.bags.writer import STORAGES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input",
        metavar="INPUT",
        type=Path,
        help="a ROS 1 or ROS 2 bag, a ULog, a DataFlash or telemetry log, a BROAD trial or CSV",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUTPUT",
        type=Path,
        help="NAME.csv, NAME.tum, or NAME, NAME.mcap or NAME.db3 for a ROS 2 bag "
        "(default: only a summary)",
    )
    add_storage_option(parser)
    parser.add_argument(
        "--smooth",
        action="store_true",
        help="use later samples too: more accurate, but not what the node would have said",
    )
    options.add_parameter_options(parser)
    options.add_read_options(parser)


def add_storage_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--storage",
        choices=STORAGES,
        help="a bag's container (default: mcap); stock Humble reads only sqlite3",
    )


def run(args: argparse.Namespace) -> int:
    from vector_observer.replay.outputs import Target
    from vector_observer.replay.run import replay

    if args.storage and not args.output:
        raise InputError("--storage is for a bag that is written: name it with -o")
    target = Target(args.output, args.storage) if args.output else None
    reading, settings = options.read_options_from(args), options.settings_from(args)
    print(replay(args.input, target, reading, settings, tuple(args.params), args.smooth))
    return 0
