"""The messages in an SQLite bag that was cut short, read from its pages (sqlite.org/fileformat).

SQLite finds rows through a tree whose inner pages may lie past the cut, and then finds none.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

Row = tuple[int, int, int, bytes]
"""Of the table `messages`: id, topic_id, timestamp and data."""

_HEADER_SIZE = 100
_SMALLEST_PAGE = 512
_TABLE_LEAF = 0x0D
_INTEGER_SIZES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8, 8: 0, 9: 0}  # by serial type; 8 is 0, 9 is 1
_OVERFLOW_MARGIN = 35  # A row within this of a page's size continues on other pages.


def lacks_pages(path: Path) -> bool:
    """Whether the last page that the header counts is missing, or was never written."""
    size, count = _pages(path)
    with path.open("rb") as file:
        file.seek(min(max(count - 1, 0) * size, path.stat().st_size))
        last = file.read(size)
    return len(last) < size or not any(last)


def surviving_messages(path: Path) -> Iterator[Row]:
    """The rows on whole pages. Messages larger than a page, such as images, are left out."""
    size, _ = _pages(path)
    with path.open("rb") as file:
        while len(page := file.read(size)) == size:
            if page[0] == _TABLE_LEAF:
                with suppress(IndexError, struct.error):  # a page that was only partly written
                    (count,) = struct.unpack_from(">H", page, 3)
                    rows = [_row(page, at) for at in struct.unpack_from(f">{count}H", page, 8)]
                    yield from filter(None, rows)


def _pages(path: Path) -> tuple[int, int]:
    """The size and number of pages, as the header has them."""
    with path.open("rb") as file:
        header = file.read(_HEADER_SIZE)
    size, count = int.from_bytes(header[16:18], "big"), int.from_bytes(header[28:32], "big")
    return 65536 if size == 1 else max(size, _SMALLEST_PAGE), count


def _row(page: bytes, at: int) -> Row | None:
    """The cell at `at`, if it has the columns of a message, which no other table of a bag has."""
    size, at = _varint(page, at)
    number, start = _varint(page, at)
    if size == 0:
        raise IndexError("an unwritten cell")
    header_size, at = _varint(page, start)
    kinds = []
    while at < start + header_size:
        kind, at = _varint(page, at)
        kinds.append(kind)
    if len(kinds) != 4 or size > len(page) - _OVERFLOW_MARGIN or number >= 1 << 48:
        return None
    integers = []
    for kind in kinds[1:3]:
        if kind not in _INTEGER_SIZES:
            return None
        width = _INTEGER_SIZES[kind]
        integers.append(int.from_bytes(page[at : at + width], "big", signed=True) + (kind == 9))
        at += width
    return number, integers[0], integers[1], page[at : start + size]


def _varint(page: bytes, at: int) -> tuple[int, int]:
    """The number at `at`, seven bits a byte, and where it ends."""
    value = 0
    while page[at] & 0x80:
        value = value << 7 | page[at] & 0x7F
        at += 1
    return value << 7 | page[at], at + 1
