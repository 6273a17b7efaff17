"""The option use_numba: gets the compiled step in the background, while the node answers."""

from __future__ import annotations

import subprocess
import sys
import threading

from rclpy.node import Node

from vector_observer.core.compiled_estimator import CompiledEstimator
from vector_observer.core.parameters.values import Parameters

_COMPILE = (
    "import os; os.nice(10); from vector_observer.core.compiled import stream; stream.build()"
)


class MachineCode:
    """A compile runs in a process of its own: in a thread it would hold up the samples."""

    def __init__(self, node: Node, parameters: Parameters) -> None:
        self.estimator = CompiledEstimator(parameters)
        self._logger = node.get_logger()
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._load)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._thread.join()

    def _load(self) -> None:
        try:
            from vector_observer.core.compiled import stream

            kernel = stream.load() or (self._compile() and stream.load())
            trouble = "Numba could not cache the machine code: set NUMBA_CACHE_DIR to a free folder"
        except Exception as error:  # Whatever is wrong with Numba, the node does not need it.
            kernel, trouble = None, f"Numba does not load ({error}): install it, or clear use_numba"
        if kernel:
            self.estimator.kernel = kernel
            self._logger.info("the filter runs as machine code")
        elif not self._closed.is_set():
            self._logger.warning(f"the filter stays plain Python, as {trouble}")

    def _compile(self) -> bool:
        self._logger.info(
            "compiling the filter in the background; later starts load it from a cache"
        )
        command = [sys.executable, "-c", _COMPILE]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as compiler:
            while compiler.poll() is None:
                if self._closed.wait(0.1):
                    compiler.kill()
        return compiler.returncode == 0
