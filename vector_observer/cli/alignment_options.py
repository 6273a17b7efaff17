"""The options that align a reference, shared by the commands that score."""

from __future__ import annotations

import argparse
import math
from typing import TYPE_CHECKING

from vector_observer.errors import InputError

if TYPE_CHECKING:
    from vector_observer.evaluation.reference.alignment import Alignment


def add_alignment_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("alignment (none by default; the output states what is used)")
    group.add_argument(
        "--time-offset",
        type=_time_offset,
        default=0.0,
        metavar="SECONDS",
        help="add to the reference's stamps; 'auto' fits it to the gyro, within 1 s",
    )
    group.add_argument(
        "--mounting",
        type=_mounting,
        default=(0.0, 0.0, 0.0),
        metavar="ROLL,PITCH,YAW",
        help="the IMU's orientation in the body that the reference tracks, in degrees; "
        "'auto' fits it to the gyro",
    )
    group.add_argument(
        "--convention",
        type=_convention,
        default=(),
        metavar="WORD,...",
        help="how the reference is written, if not as sensor to ENU: its world (ned, nwu), frd for "
        "forward-right-down axes, inverse, its true order (xyzw, wxyz); 'auto' fits it to the IMU",
    )
    group.add_argument(
        "--align-heading",
        action="store_true",
        help="remove the constant heading offset, for a reference with another north",
    )
    group.add_argument(
        "--skip", type=_skip, default=0.0, metavar="SECONDS", help="do not score the start"
    )


def alignment_from(args: argparse.Namespace) -> Alignment:
    from vector_observer.evaluation.reference.alignment import Alignment

    return Alignment(
        args.time_offset, args.mounting, args.align_heading, args.skip, args.convention
    )


def _number(text: str, low: float, high: float, expected: str) -> float:
    try:
        if low <= float(text) <= high:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected {expected}, not '{text}'")


def _time_offset(text: str) -> float | str:
    return text if text == "auto" else _number(text, -4e9, 4e9, "seconds or 'auto'")


def _mounting(text: str) -> tuple[float, ...] | str:
    if text == "auto":
        return text
    expected = "three angles in degrees, such as 180,0,90, or 'auto'"
    if text.count(",") != 2:
        raise argparse.ArgumentTypeError(f"expected {expected}, not '{text}'")
    return tuple(math.radians(_number(part, -360, 360, expected)) for part in text.split(","))


def _convention(text: str) -> tuple[str, ...] | str:
    from vector_observer.evaluation.reference import conventions

    try:
        return text if text == "auto" else conventions.parse(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(f"{error}, in '{text}'") from error


def _skip(text: str) -> float:
    return _number(text, 0, 1e9, "seconds, 0 or more")
