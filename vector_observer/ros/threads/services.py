"""A thread for the node's services, which costs nothing until one is called."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node


@contextmanager
def serving_services(node: Node, lock: AbstractContextManager[Any]) -> Iterator[Future[None]]:
    """Each callback holds `lock`. The future ends early if ROS fails, and the exit raises that."""
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    stopped = threading.Event()

    def spin() -> None:
        while not stopped.is_set():
            callback, _, _ = executor.wait_for_ready_callbacks()
            with lock:
                callback()
            if error := callback.exception():  # No request may stop the node.
                node.get_logger().error(f"a request was lost to {type(error).__name__}: {error}")

    with ThreadPoolExecutor(1) as thread:
        spinning = thread.submit(spin)
        try:
            yield spinning
        finally:
            executor.create_task(stopped.set)
    executor.shutdown()
    spinning.result()
