"""Generated damage to a file's bytes."""

import gc
import os
from contextlib import contextmanager
from functools import partial

from hypothesis import strategies as st


def _damage(edits, keep, original):
    data = bytearray(original)
    for where, new in edits:
        start = int(where**2 * (len(data) - len(new)))  # mostly early, where the structure is
        data[start : start + len(new)] = new
    return bytes(data[: int(len(data) * keep)])


damages = st.builds(
    partial,
    st.just(_damage),
    st.lists(st.tuples(st.floats(0.01, 1), st.binary(min_size=1, max_size=8)), max_size=6),
    st.just(1.0) | st.floats(0, 1),
)
"""Functions that overwrite a few places in a file, and may cut it short."""


@contextmanager
def leaving_no_file_open():
    """The collector is held off, so that a file that is left open stays open."""
    gc.disable()
    try:
        before = len(os.listdir("/dev/fd"))
        yield
        assert len(os.listdir("/dev/fd")) <= before
    finally:
        gc.enable()
