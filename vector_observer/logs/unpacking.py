"""A file's bytes, unpacked on the way if it is compressed with gzip."""

from __future__ import annotations

import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from vector_observer.errors import InputError
from vector_observer.logs import limits

GZIP_MAGIC = b"\x1f\x8b"


@contextmanager
def unpacked(path: Path) -> Iterator[IO[bytes]]:
    """Open a file to read. Damage to its compression is an InputError."""
    with path.open("rb") as file:
        if not file.peek(len(GZIP_MAGIC)).startswith(GZIP_MAGIC):
            yield file
            return
        with gzip.GzipFile(fileobj=file) as packed:
            yield io.BufferedReader(_Guarded(path, packed, path.stat().st_size))


class _Guarded(io.RawIOBase):
    """Stops a small file that unpacks without end."""

    def __init__(self, path: Path, packed: io.BufferedIOBase, size: int) -> None:
        self._path, self._packed = path, packed
        self._allowed = max(limits.UNPACKED_FREELY, limits.UNPACKED_RATIO * size)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            count = self._packed.readinto(buffer)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(
                f"{self._path}: the compressed data is damaged or cut short ({error}): "
                "copy the file again, or unpack what is left of it"
            ) from error
        self._allowed -= count
        if self._allowed < 0:
            raise InputError(
                f"{self._path}: it unpacks to over {limits.UNPACKED_RATIO} times its size, which "
                "sensor data does not: if it is a recording, unpack it first"
            )
        return count
