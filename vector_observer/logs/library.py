"""Call another project's file reader, which may print, and may fail with any error."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout

from vector_observer.errors import InputError


class Complaints(io.StringIO):
    """Counts what a library prints, without keeping it: a corrupt log gives a line per byte."""

    count = 0

    def write(self, text: str) -> int:
        self.count += 1
        return len(text)


@contextmanager
def reading(kind: str) -> Iterator[Complaints]:
    complaints = Complaints()
    try:
        with redirect_stdout(complaints), redirect_stderr(complaints):
            yield complaints
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
        raise InputError(f"the {kind} is corrupt or cut short ({cause})") from error
