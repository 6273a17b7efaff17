"""A command as a process in a group of its own, so that nothing it starts outlives a test."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

PATIENCE = 120.0  # s; only a failing test waits this long
VECTOR_OBSERVER = (sys.executable, "-m", "vector_observer.cli")


@contextmanager
def running(*command):
    # A shell ignores Ctrl-C in its background jobs, and their children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(
        [str(word) for word in command],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def finish(process):
    """The exit code and the output, which has no traceback."""
    output, _ = process.communicate(timeout=PATIENCE)
    assert "Traceback" not in output, output
    return process.returncode, output


def run(*command):
    with running(*command) as process:
        return finish(process)
