"""A world or a body velocity, read as the node reads it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from vector_observer.logs.bags.containers.bag import Bag
from vector_observer.logs.bags.decoding.streams import Series, Source, components, decode, frame_of
from vector_observer.logs.bags.topics import px4
from vector_observer.logs.bags.topics.kinds import ODOMETRY, TWIST
from vector_observer.messages.velocity import from_twist

_VARIANCES = [f"twist.covariance[{index}]" for index in (0, 7, 14)]


def velocities(bag: Bag, source: Source, world: bool) -> Iterator[Series]:
    """The velocity and then its stddev, of the messages that measured anything."""
    found = False
    for series in px4.gnss(bag, source) if source.is_px4 else _twists(bag, source, world):
        measured = np.flatnonzero(~np.isnan(series.values[:, :3]).all(axis=1))
        if len(measured):
            found = True
            yield series[measured]
    if not found:
        why = (
            "never had a 3D fix" if source.is_px4 else "has only NaN, or variances of 1000 or more"
        )
        bag.note(f"{source} {why}, so there is no velocity")


def body_frame(bag: Bag, source: Source) -> str:
    """An Odometry's twist is in the axes of its child frame."""
    child = frame_of(bag, source, "child_frame_id") if source.type == ODOMETRY else ""
    return child or frame_of(bag, source)


def _twists(bag: Bag, source: Source, world: bool) -> Iterator[Series]:
    twist = TWIST[source.type]
    fields = components(f"{twist}.linear") + (_VARIANCES if twist != "twist" else [])
    for series in decode(bag, source, fields):
        measured = [from_twist(row[:3], row[3:] or None, world) for row in series.values.tolist()]
        yield series.holding(np.reshape(measured, (-1, 6)))
