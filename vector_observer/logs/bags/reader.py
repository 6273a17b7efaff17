"""A bag as a Recording."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from vector_observer.core.algebra import rotation
from vector_observer.core.intake.samples import Floats, Samples, Stamps, join_samples
from vector_observer.errors import InputError
from vector_observer.logs.bags.containers.bag import Bag, open_bag
from vector_observer.logs.bags.decoding.follower import Follower
from vector_observer.logs.bags.decoding.streams import Series, components, decode, frame_of, stream
from vector_observer.logs.bags.topics.references import ReferenceReader
from vector_observer.logs.bags.topics.sources import (
    ACCEL,
    GYRO,
    IMU,
    MAG,
    Catalogue,
    Sensors,
    Source,
)
from vector_observer.logs.bags.topics.transforms import static_rotation
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.pairing import mag_columns, nearest
from vector_observer.logs.recording import Recording

CHUNK_ROWS = 1 << 16


def read_chunks(
    path: Path, options: ReadOptions, *, reference: bool, for_node_outputs: bool = False
) -> Iterator[Recording]:
    """One row per IMU message. The last chunk has the whole reference, and every note."""
    with open_bag(path) as bag:
        catalogue = Catalogue(bag)
        sensors = catalogue.sensors(options)
        references = None
        if reference:
            references = ReferenceReader(bag, catalogue, sensors.gyro, options.reference)
        imu_frame = frame_of(bag, sensors.gyro)
        mag_frame = frame_of(bag, sensors.mag) if sensors.mag else ""
        _note_absent_fields(bag, sensors)
        mounting = _mag_mounting(bag, imu_frame, mag_frame)

        def chunk(parts: list[Samples]) -> Recording:
            return Recording(
                join_samples(parts),
                f"{bag.format}: {sensors}",
                imu_frame=imu_frame,
                mag_frame=mag_frame,
                notes=bag.notes,
                mag_mounting=mounting,
            )

        parts: list[Samples] = []
        rows = 0
        for samples in _samples(bag, sensors, references):
            if rows >= CHUNK_ROWS:
                yield chunk(parts)
                parts, rows = [], 0
            parts.append(samples)
            rows += len(samples)
        if not parts:
            raise InputError(f"{sensors.gyro} holds no samples")
        attitude = references.finish() if references else None
        yield dataclasses.replace(chunk(parts), reference=attitude)


def _samples(bag: Bag, sensors: Sensors, references: ReferenceReader | None) -> Iterator[Samples]:
    fields = components(GYRO[sensors.gyro.type])
    accels = None
    if sensors.accel == sensors.gyro:
        fields += components(ACCEL[sensors.accel.type])
    elif not (accels := _follow(bag, sensors.accel, ACCEL, "stamp")):
        raise InputError(f"{sensors.accel} holds no samples")
    mags = _follow(bag, sensors.mag, MAG, "time") if sensors.mag else None
    for imu in stream(bag, sensors.gyro, fields + (references.imu_fields if references else [])):
        if references:
            references.add(imu)
        gyr, acc = imu.values[:, :3], _nearest_accel(accels, imu) if accels else imu.values[:, 3:6]
        if mags:
            yield Samples(imu.stamp, gyr, acc, *_mag_before_each(mags, imu))
        else:
            yield Samples.synchronous(imu.stamp, gyr, acc, None)


def _follow(bag: Bag, source: Source, fields: dict[str, str], clock: str) -> Follower | None:
    parts = stream(bag, source, components(fields[source.type]))
    first = next(parts, None)
    return Follower(parts, first, clock) if first else None


def _nearest_accel(accels: Follower, gyro: Series) -> Floats:
    series, rows = accels.advance(gyro)
    after = rows.searchsorted(np.arange(len(gyro)), "right")
    return nearest(gyro.stamp, after, series.stamp, series.values)


def _mag_before_each(mags: Follower, imu: Series) -> tuple[Floats, Stamps]:
    series, rows = mags.advance(imu)
    due = (rows >= 0) & (rows < len(imu))
    series, rows = series[due], rows[due]
    # Where either side lacks stamps, bag time is the only clock that they share.
    by_bag_time = imu.stamp[rows] + (series.time - imu.time[rows])
    stamp = np.where(series.restamped | imu.restamped[rows], by_bag_time, series.stamp)
    return mag_columns(len(imu), rows, stamp, series.values)


def _note_absent_fields(bag: Bag, sensors: Sensors) -> None:
    """By the definition of Imu, a covariance that starts with -1 marks its field as absent."""
    for source, field in ((sensors.gyro, GYRO[IMU]), (sensors.accel, ACCEL[IMU])):
        first = (
            next(decode(bag, source, [f"{field}_covariance"]), None) if source.type == IMU else None
        )
        if first and (first.values == -1).all():
            bag.note(f"warning: {source} marks its {field} as absent; used it all the same")


def _mag_mounting(bag: Bag, imu_frame: str, mag_frame: str) -> tuple[float, float, float] | None:
    if not imu_frame or mag_frame in ("", imu_frame):
        return None
    quaternion = static_rotation(bag, imu_frame, mag_frame)
    if quaternion is None:
        return None
    bag.note(f"/tf_static gives the mounting of {mag_frame}: used unless mag_mounting is set")
    return rotation.to_euler(tuple(quaternion.tolist()))
