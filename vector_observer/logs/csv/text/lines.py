"""A text file as blocks of whole lines, whatever its encoding and line ends."""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from vector_observer.errors import InputError
from vector_observer.logs.unpacking import unpacked

MAX_LINE = 1 << 20  # characters; a PlotJuggler export of 10,000 series needs half of it
BLOCK = 1 << 22  # characters read at a time
_SNIFFED = 4096  # bytes

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = bytes([*range(9), *range(14, 27), *range(28, 32)])


class Block(NamedTuple):
    """Whole lines, with no line end after the last."""

    first_line: int  # counted from 1
    text: str


def is_text(head: bytes) -> bool:
    """Whether a file that begins with these bytes is text."""
    head = head[:_SNIFFED]
    if _encoding(head) != "utf-8-sig":
        return True
    head = head.rstrip(b"\0") or head
    return len(head.translate(None, _CONTROL)) >= 0.98 * len(head)


def blocks(path: Path, size: int | None = None) -> Iterator[Block]:
    """The file's lines, about `size` characters at a time.

    Bytes of a legacy code page come through as surrogate escapes.
    """
    with unpacked(path) as raw:
        encoding = _encoding(raw.read(_SNIFFED))
    errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
    line, rest, size = 1, "", size or BLOCK
    with unpacked(path) as raw, io.TextIOWrapper(raw, encoding, errors) as file:
        while text := file.read(size):
            is_last = len(text) < size
            # A logger that loses power leaves a run of zero bytes.
            text = rest + text.replace("\0", "") + "\n" * is_last
            _refuse_long_line(path, Block(line, text))
            whole, line_end, rest = text.rpartition("\n")
            if line_end:
                yield Block(line, whole)
                line += whole.count("\n") + 1
    if rest:
        yield Block(line, rest)


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2], head[1::2]
    if odd.count(0) > 0.9 * len(odd) and 0 not in even:
        return "utf-16-le"
    if even.count(0) > 0.9 * len(even) and odd and 0 not in odd:
        return "utf-16-be"
    return "utf-8-sig"


def _refuse_long_line(path: Path, block: Block) -> None:
    start = 0
    while len(block.text) - start > MAX_LINE:
        end = block.text.rfind("\n", start, start + MAX_LINE + 1)
        if end < 0:
            line = block.first_line + block.text.count("\n", 0, start)
            raise InputError(
                f"{path}: line {line} is longer than the limit of {MAX_LINE:,} characters: "
                "if this is a CSV file, export fewer columns"
            )
        start = end + 1
