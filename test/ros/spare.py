"""Python processes that import the node while the test before still runs, which halves a start."""

import atexit
import json
import os
import subprocess
import sys
import tempfile

_WAIT = """
import json, os, sys
if sys.argv[1] == "warm":
    import vector_observer.ros.node
program, sys.argv[1:], environment = json.load(sys.stdin)
os.environ.clear()
os.environ.update(environment)
exec(program)
"""

_spares = []


def run_python(program, arguments, warm):
    """As `python -c program arguments` in the present environment: the process and its output file.

    Unless `warm`, nothing has been imported before the program.
    """
    process, output = _spares.pop() if warm and _spares else _start("cold")
    _give(process, program, arguments)
    if not _spares:
        _spares.append(_start("warm"))
    return process, output


def _start(kind):
    output = tempfile.TemporaryFile()  # noqa: SIM115
    command = [sys.executable, "-c", _WAIT, kind]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=output), output


def _give(process, program, arguments):
    with process.stdin:
        process.stdin.write(json.dumps([program, arguments, dict(os.environ)]).encode())


@atexit.register
def _end_spares():
    for process, output in _spares:
        with process, output:
            process.kill()
