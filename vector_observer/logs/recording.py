"""What every reader gives: samples in SI units and ROS axes, and what is known about them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vector_observer.core.algebra.rotation import Quaternion
from vector_observer.core.algebra.vector import Vector
from vector_observer.core.intake.samples import Floats, Samples, Stamps, join_samples
from vector_observer.core.parameters.values import Parameters


@dataclass(frozen=True)
class Reference:
    """An attitude to score against, on its own stamps."""

    name: str  # where it came from, such as a topic
    stamp: Stamps  # (M,), ns, on the IMU's clock
    quaternion: Floats  # (M, 4), w x y z, sensor to ENU; NaN where lost


class StaticLink(NamedTuple):
    """One transform of /tf_static: the pose of `child` in `parent`."""

    parent: str
    child: str
    rotation: Quaternion
    translation: Vector  # m


@dataclass(frozen=True)
class Recording:
    """A whole recording, or one chunk of a long one."""

    samples: Samples
    source: str  # the format and the topics or columns read, in one line
    reference: Reference | None = None
    movement: NDArray[np.bool_] | None = None  # (N,): the rows to score, where the file marks them
    imu_frame: str = ""
    mag_frame: str = ""
    notes: tuple[str, ...] = ()  # what the reader chose, assumed or found wrong
    mag_mounting: Vector | None = None  # as the parameter, from static TF
    body_velocity_mounting: Vector | None = None  # the same
    body_velocity_position: Vector | None = None
    body_velocity_frame: str = ""
    # A bag has these two if it was read `for_node_outputs`.
    covariances: Floats | None = None  # (N, 18): the gyro's, then the accelerometer's
    static_links: tuple[StaticLink, ...] = ()

    def mounted(self, parameters: Parameters) -> Parameters:
        """`parameters` with the file's own mountings, except those that they set."""
        own = {
            name: getattr(self, name)
            for name in ("mag_mounting", "body_velocity_mounting", "body_velocity_position")
            if getattr(self, name) is not None and not any(getattr(parameters, name))
        }
        return parameters.replace(**own) if own else parameters


def join_recordings(chunks: Sequence[Recording]) -> Recording:
    """The chunks of one recording as one, with each note once."""
    if len(chunks) == 1:
        return chunks[0]
    covariances = [chunk.covariances for chunk in chunks if chunk.covariances is not None]
    return replace(
        chunks[-1],
        samples=join_samples([chunk.samples for chunk in chunks]),
        reference=_join_references([chunk.reference for chunk in chunks if chunk.reference]),
        notes=tuple(dict.fromkeys(note for chunk in chunks for note in chunk.notes)),
        covariances=np.concatenate(covariances) if covariances else None,
    )


def _join_references(parts: list[Reference]) -> Reference | None:
    if not parts:
        return None
    stamp = np.concatenate([part.stamp for part in parts])
    return Reference(parts[0].name, stamp, np.concatenate([part.quaternion for part in parts]))
