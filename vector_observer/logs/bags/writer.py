"""Write a ROS 2 bag (MCAP) of messages that `cdr` has encoded."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from vector_observer.errors import InputError, require

Write = Callable[[str, int, bytes], None]
"""Takes a topic, a stamp in ns and a message."""

_LAST_STAMP = 2**31 * 1_000_000_000


def is_bag_name(path: Path) -> bool:
    """Whether an output's name asks for a bag: a folder, or a bare MCAP file."""
    return path.suffix.lower() in ("", ".mcap")


@contextmanager
def bag_writer(path: Path, types: Mapping[str, str]) -> Iterator[Write]:
    """A bag with the given type for each topic, at a temporary `path` from `whole_file`."""
    rosbag2, typesys = require("rosbags.rosbag2", "tools"), require("rosbags.typesys", "tools")
    store = typesys.get_typestore(typesys.Stores.ROS2_JAZZY)
    folder = path.with_name("bag") if path.suffix else path
    # Version 8 of metadata.yaml still has the QoS as text, which is how Humble expects it.
    with rosbag2.Writer(folder, version=8, storage_plugin=rosbag2.StoragePlugin.MCAP) as writer:
        connections = {
            topic: writer.add_connection(topic, kind, typestore=store)
            for topic, kind in types.items()
        }
        latest = 0

        def write(topic: str, stamp: int, message: bytes) -> None:
            nonlocal latest
            if not -_LAST_STAMP <= stamp < _LAST_STAMP:
                raise InputError(f"a ROS header cannot hold the time {stamp / 1e9:g} s: write CSV")
            latest = max(latest, stamp)  # Players sort by bag time, which must keep the order.
            writer.write(connections[topic], latest, message)

        yield write
    if path.suffix:
        next(folder.glob("*.mcap")).rename(path)
