"""Read any recording, whatever its format."""

from __future__ import annotations

import dataclasses
import importlib
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from vector_observer.core.samples import Samples
from vector_observer.errors import InputError
from vector_observer.logs import formats
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.recording import Recording, Reference

_NO_OPTIONS = ReadOptions()


def read(
    path: str | Path, options: ReadOptions = _NO_OPTIONS, *, reference: bool = True
) -> Recording:
    """A whole recording. `reference=False` saves the work of reading its reference."""
    return join(list(read_chunks(path, options, reference=reference)))


def read_chunks(
    path: str | Path, options: ReadOptions = _NO_OPTIONS, *, reference: bool = False
) -> Iterator[Recording]:
    """A recording in pieces of bounded size. Notes may come with any piece, and may repeat."""
    path = Path(path)
    reader = importlib.import_module(f"vector_observer.logs.{formats.detect(path)}")
    yield from reader.read_chunks(path, options)


def find_recordings(paths: Iterable[str | Path]) -> list[Path]:
    """The paths given, with each folder replaced by the recordings in and below it."""
    found: list[Path] = []
    for path in map(Path, paths):
        found += sorted(p for p in path.rglob("*") if p.is_file()) if path.is_dir() else [path]
    if not found:
        raise InputError("no recordings found")
    return found


def join(chunks: list[Recording]) -> Recording:
    """The chunks of one recording as a whole."""
    if len(chunks) == 1:
        return chunks[0]
    columns = [field.name for field in dataclasses.fields(Samples)]
    samples = Samples(*(np.concatenate([getattr(c.samples, n) for c in chunks]) for n in columns))
    references = [chunk.reference for chunk in chunks if chunk.reference is not None]
    reference = None
    if references:
        reference = Reference(
            references[0].name,
            np.concatenate([part.stamp for part in references]),
            np.concatenate([part.quaternion for part in references]),
        )
    notes = tuple(dict.fromkeys(note for chunk in chunks for note in chunk.notes))
    return dataclasses.replace(chunks[-1], samples=samples, reference=reference, notes=notes)
