"""Files as they are, compressed with gzip, or inside a zip, which is then a part of their path."""

from __future__ import annotations

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

from vector_observer.errors import InputError
from vector_observer.logs import limits

_GZIP_MAGIC = b"\x1f\x8b"
_ZIP_MAGICS = (b"PK\x03\x04", b"PK\x05\x06")
_PICTURES = (".png", ".jpg", ".jpeg", ".pgm")  # A data set has them by the thousand.
_DAMAGE = (EOFError, OSError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)

_Members = dict[Path, zipfile.ZipInfo]


def is_folder(path: Path) -> bool:
    """A folder, a zip, or a folder in a zip."""
    return path.is_dir() or _is_zip(path) or path in _zip_around(path)[1]


def is_file(path: Path) -> bool:
    return path.is_file() or path in _zip_around(path)[0]


def is_packed(file: Path) -> bool:
    """Whether only `unpacked` can read it."""
    return not file.is_file() or _head(file).startswith(_GZIP_MAGIC)


def size(file: Path) -> int:
    """Its bytes when unpacked; gzip gives too few for over 4 GiB."""
    if not file.is_file():
        return _zip_around(file)[0][file].file_size
    with file.open("rb") as opened:
        is_gzip = opened.read(len(_GZIP_MAGIC)) == _GZIP_MAGIC
        end = opened.seek(0, io.SEEK_END)
        opened.seek(max(end - 4, 0))
        return int.from_bytes(opened.read(), "little") if is_gzip else end


def entries(folder: Path) -> list[Path]:
    """What is in it, without pictures, hidden files and those that macOS adds to a zip."""
    found = folder.iterdir() if folder.is_dir() else _zip_around(folder)[1].get(folder, ())
    shown = (path for path in found if not path.name.startswith((".", "__MACOSX")))
    return sorted(path for path in shown if path.suffix.lower() not in _PICTURES)


@contextmanager
def unpacked(path: Path) -> Iterator[IO[bytes]]:
    """Open a file to read. Damage to its compression is an InputError."""
    with ExitStack() as stack:
        member = None if path.exists() else _zip_around(path)[0].get(path)
        if member:
            packed = member.compress_size
            file = _guarded(path, _open_member(stack, path, member), packed)
        else:
            file, packed = stack.enter_context(path.open("rb")), path.stat().st_size
        if file.peek(len(_GZIP_MAGIC)).startswith(_GZIP_MAGIC):
            file = _guarded(path, stack.enter_context(gzip.GzipFile(fileobj=file)), packed)
        yield file


def _is_zip(path: Path) -> bool:
    return path.is_file() and _head(path) in _ZIP_MAGICS


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4)


def _archive(path: Path) -> Path | None:
    return next((above for above in (path, *path.parents) if _is_zip(above)), None)


def _zip_around(path: Path) -> tuple[_Members, dict[Path, set[Path]]]:
    """The files and the folders of the zip that the path is or lies in; none if there is none."""
    archive = _archive(path)
    if archive is None:
        return {}, {}
    status = archive.stat()
    return _index(archive, (status.st_ino, status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=4)
def _index(archive: Path, version: object) -> tuple[_Members, dict[Path, set[Path]]]:
    try:
        with zipfile.ZipFile(archive) as opened:
            listed = opened.infolist()
    except (*_DAMAGE, NotImplementedError) as error:
        raise _damaged(archive, error) from error
    files: _Members = {}
    folders: dict[Path, set[Path]] = {archive: set()}
    for member in listed:
        parts = [p for p in member.filename.replace("\\", "/").split("/") if p.strip(".")]
        if (
            parts
            and len(parts) <= limits.FOLDER_DEPTH
            and not member.filename.endswith(("/", "\\"))
        ):
            path = archive
            for part in parts:
                folders.setdefault(path, set()).add(path / part)
                path /= part
            files[path] = member
    return files, folders


def _open_member(stack: ExitStack, path: Path, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & 1:
        raise InputError(f"{path} is locked by a password: unpack it first")
    try:
        archive = stack.enter_context(zipfile.ZipFile(_archive(path) or path))
        return stack.enter_context(archive.open(member))
    except NotImplementedError as error:
        raise InputError(f"{path}: {error}: unpack it first") from error
    except _DAMAGE as error:
        raise _damaged(path, error) from error


def _damaged(path: Path, error: Exception) -> InputError:
    return InputError(
        f"{path}: the compressed data is damaged or cut short ({error}): "
        "copy the file again, or unpack what is left of it"
    )


def _guarded(path: Path, packed: IO[bytes] | gzip.GzipFile, size: int) -> io.BufferedReader:
    return io.BufferedReader(_Guarded(path, packed, size))


class _Guarded(io.RawIOBase):
    """Names damage, and stops a small file that unpacks without end."""

    def __init__(self, path: Path, packed: IO[bytes] | gzip.GzipFile, size: int) -> None:
        self._path, self._packed = path, packed
        self._allowed = max(limits.UNPACKED_FREELY, limits.UNPACKED_RATIO * size)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._packed.read(len(buffer))
        except InputError:
            raise
        except _DAMAGE as error:
            raise _damaged(self._path, error) from error
        self._allowed -= len(data)
        if self._allowed < 0:
            raise InputError(
                f"{self._path}: it unpacks to over {limits.UNPACKED_RATIO} times its size, which "
                "sensor data does not: if it is a recording, unpack it first"
            )
        buffer[: len(data)] = data
        return len(data)
