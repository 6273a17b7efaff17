"""Lines of numbers as text, a whole table at a time.

Python takes about five times as long to format them one by one, which would be most of a replay.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_BILLION = 1_000_000_000
_LARGEST = 9e9  # what fits 64 bits with nine decimals
_BLANK = 0  # stands where a shorter number has no character, and is removed at the end
_FOUR_DIGITS = np.frombuffer(b"".join(b"%04d" % number for number in range(10_000)), np.uint32)


def format_lines(columns: Sequence[NDArray[Any]], separator: bytes) -> bytes:
    """One line per row: floats with nine decimals, integers as billionths, booleans as 0 or 1.

    A float that is not finite leaves its cell empty.
    """
    rows = len(columns[0])
    gap = np.full((rows, 1), separator[0], np.uint8)
    table = np.hstack([part for column in columns for part in (*_cell(column), gap)])
    table[:, -1] = ord("\n")
    return table.tobytes().replace(bytes([_BLANK]), b"")


def _cell(column: NDArray[Any]) -> list[NDArray[np.uint8]]:
    """The characters of each value, as tables to be put side by side."""
    if column.dtype.kind == "b":
        return [(column.astype(np.uint8) + ord("0"))[:, None]]
    if column.dtype.kind == "f":
        finite = np.isfinite(column)
        billionths = np.rint(np.where(finite, column, 0).clip(-_LARGEST, _LARGEST) * _BILLION)
        parts = _cell(billionths.astype(np.int64))
        return parts if finite.all() else [part * finite[:, None] for part in parts]
    magnitude = np.abs(column).astype(np.uint64)
    whole = magnitude // np.uint64(_BILLION)
    fraction = (magnitude - whole * np.uint64(_BILLION)).astype(np.uint32)
    width = len(str(whole.max(initial=0)))
    integer = _digits(whole, width)
    for place in range(1, width):
        integer[:, -1 - place] *= whole >= 10**place
    decimals = _digits(fraction, 10)
    decimals[:, 0] = ord(".")
    return [(column < 0).astype(np.uint8)[:, None] * np.uint8(ord("-")), integer, decimals]


def _digits(numbers: NDArray[Any], width: int) -> NDArray[np.uint8]:
    groups = np.empty((len(numbers), -(-width // 4)), np.uint32)
    for group in reversed(range(groups.shape[1])):
        higher = numbers // 10_000
        groups[:, group] = _FOUR_DIGITS.take((numbers - higher * 10_000).astype(np.intp))
        numbers = higher
    return groups.view(np.uint8)[:, -width:]
