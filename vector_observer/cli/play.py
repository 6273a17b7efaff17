"""`vector-observer play`: publish a recording on ROS 2 topics."""

from __future__ import annotations

import argparse
import signal
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from vector_observer.cli import options
from vector_observer.files.terminal import printable

if TYPE_CHECKING:
    from vector_observer.logs.recording import Recording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="a recording in any format")
    parser.add_argument(
        "--rate",
        dest="speed",
        metavar="FACTOR",
        type=options.positive_number,
        default=1.0,
        help="how many times faster than it was recorded (default: 1)",
    )
    parser.add_argument("--loop", action="store_true", help="start again at the end, until Ctrl-C")
    parser.add_argument("--clock", action="store_true", help="publish the stamps on /clock too")
    parser.add_argument(
        "--ros-args",
        nargs=argparse.REMAINDER,
        default=[],
        help="the rest goes to ROS, such as -r imu/data_raw:=/imu0 or -r __ns:=/robot",
    )
    options.add_read_options(parser)


def run(args: argparse.Namespace) -> int:
    from vector_observer.ros.playback.player import Player, own_node

    chunks = _chunks(args)
    first = next(chunks)  # A bad file is refused before there is any waiting.
    try:
        with own_node("vector_observer_player", args.ros_args) as node:
            player = Player(node, args.clock)
            if not player.announce_mounting(first):
                angles = list(first.mag_mounting or ())
                _say(f"this ROS has no TF: give the node mag_mounting:={angles}")
            _say(f"waiting for a subscriber to {player.imu.topic_name}")
            player.wait_for_subscriber()
            _say(f"playing {first.source}")
            count = player.play(chain([first], chunks), args.speed)
            player.finish()
            _say(f"played {count} IMU messages")
    except KeyboardInterrupt:  # The usual way to stop, and launch sends a second one.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    return 0


def _chunks(args: argparse.Namespace) -> Iterator[Recording]:
    from vector_observer.logs.read import read_chunks

    said = set()
    while True:
        for chunk in read_chunks(args.input, options.read_options_from(args)):
            for note in chunk.notes:
                if note not in said:
                    said.add(note)
                    _say(f"note: {note}")
            yield chunk
        if not args.loop:
            return


def _say(line: str) -> None:
    print(printable(line), flush=True)
