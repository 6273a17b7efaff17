"""Outputs that are written whole or not at all, and never over an input."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from vector_observer.errors import InputError


@contextmanager
def whole_file(path: str | Path, inputs: Iterable[str | Path | None] = ()) -> Iterator[Path]:
    """Give a temporary path of the same name, and move it to `path` if the block succeeds.

    The block may make a file or a folder there. An existing file is replaced; a folder never is.
    """
    check_output(path, inputs)
    target = Path(path).resolve()  # Write through a symbolic link rather than replace it.
    try:
        scratch = Path(tempfile.mkdtemp(prefix=".partial-", dir=target.parent))
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    try:
        yield scratch / target.name
        os.replace(scratch / target.name, target)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def check_output(path: str | Path, inputs: Iterable[str | Path | None] = ()) -> None:
    """Refuse an output that cannot or must not be written. Call it before any long work."""
    path = Path(path)
    target = path.resolve()
    for source in (_on_disk(Path(name)) for name in inputs if name is not None):
        if source.exists() and target.exists() and _is_part_of(target, source):
            raise InputError(f"the output {path} would overwrite an input: choose another name")
    if target.is_dir():
        raise InputError(f"the output {path} is an existing folder: remove it or choose a new name")
    if path.exists() and not path.is_file():
        raise InputError(f"the output {path} is a device or a pipe: give the name of a file")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")


def _on_disk(source: Path) -> Path:
    """The archive, for a path that goes on into one."""
    return next((above for above in source.parents if above.is_file()), source)


def _is_part_of(target: Path, source: Path) -> bool:
    """Whether `target` is the input itself, or a file of the bag that the input belongs to."""
    if target.samefile(source):
        return True
    folder = source if source.is_dir() else source.parent
    of_a_bag = target.name == "metadata.yaml" or target.suffix in {".mcap", ".db3", ".zstd"}
    is_bag = source.is_dir() or (folder / "metadata.yaml").is_file()
    return of_a_bag and is_bag and target.parent.samefile(folder)
