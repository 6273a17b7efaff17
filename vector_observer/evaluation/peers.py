"""Other filters, run from their published packages at those packages' default settings.

Each gets the same corrected readings, with the magnetometer held between its samples and the last
good reading in place of a bad one, and each gives sensor-to-ENU quaternions.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Floats, Samples
from vector_observer.core.paper.attitude import east_north_up
from vector_observer.core.parameters.coefficients import GRAVITY
from vector_observer.core.parameters.values import Parameters
from vector_observer.errors import InputError, require
from vector_observer.evaluation.world_frame import north_offset
from vector_observer.logs.readings import Readings, last_known

_GAP = 0.5  # s; a step longer than this and than ten usual steps is not integrated over
_NWU_TO_ENU = quaternions.from_euler(0.0, 0.0, np.pi / 2)


@dataclass(frozen=True)
class _Feed:
    """What a peer is given. All finite; a field of zero is "no magnetometer" to every peer."""

    period: float  # s, the mean step
    step: Floats
    gyr: Floats
    acc: Floats
    mag: Floats

    def __iter__(self) -> Iterator[tuple[float, Floats, Floats, Floats]]:
        return zip(self.step.tolist(), self.gyr, self.acc, self.mag, strict=True)

    def first_attitude(self) -> Floats:
        acc, mag = (rows[np.argmax(rows.any(axis=1))] for rows in (self.acc, self.mag))
        return np.array(east_north_up(tuple(acc), tuple(mag)))


def _vqf(package: Any, feed: _Feed) -> Floats:
    """Takes one fixed period."""
    return np.asarray(package.VQF(feed.period).updateBatch(feed.gyr, feed.acc, feed.mag)["quat9D"])


def _vqf_offline(package: Any, feed: _Feed) -> Floats:
    """Sees the whole recording, forward and backward."""
    mag = feed.mag if feed.mag.any() else None
    found = package.offlineVQF(feed.gyr, feed.acc, mag, feed.period)
    return np.asarray(found["quat6D" if mag is None else "quat9D"])


def _fusion(package: Any, feed: _Feed) -> Floats:
    """Takes deg/s and g. Its gyro bias correction is a separate object, and is used."""
    rate = 1 / feed.period
    settings = package.AhrsSettings(sample_rate=rate)
    settings.convention = package.CONVENTION_ENU  # imufusion 1.3.3 ignores it as an argument
    ahrs = package.Ahrs().set_settings(settings)
    bias = package.Bias().set_settings(package.BiasSettings(sample_rate=rate))
    attitude = np.empty((len(feed.step), 4))
    for row, (step, gyr, acc, mag) in enumerate(feed):
        ahrs.set_sample_period(step).update(bias.update(np.degrees(gyr)), acc / GRAVITY, mag)
        attitude[row] = ahrs.get_quaternion()
    return attitude


def _madgwick(package: Any, feed: _Feed) -> Floats:
    """Works in NWU."""
    madgwick = package.filters.Madgwick()
    madgwick.gain = madgwick.gain_marg if feed.mag.any() else madgwick.gain_imu
    first = quaternions.multiply(quaternions.conjugate(_NWU_TO_ENU), feed.first_attitude())
    return quaternions.multiply(_NWU_TO_ENU, _step_through(madgwick, first, feed))


def _mahony(package: Any, feed: _Feed) -> Floats:
    return _step_through(package.filters.Mahony(), feed.first_attitude(), feed)


def _triad(package: Any, feed: _Feed) -> Floats:
    """Gives the world-to-sensor rotation, and nothing before the first field."""
    rows = np.cross(feed.acc, feed.mag).any(axis=1)
    if not rows.any():
        raise InputError("it needs a magnetometer")
    up, north = np.array([0.0, 0.0, 1.0]), np.array([0.0, 1.0, 0.0])
    triad = package.filters.TRIAD(feed.acc[rows], feed.mag[rows], up, north, "quaternion")
    attitude = np.full((len(feed.acc), 4), np.nan)
    attitude[rows] = quaternions.conjugate(triad.A)
    return attitude


def _step_through(ahrs_filter: Any, state: Floats, feed: _Feed) -> Floats:
    """The package's own loop takes a fixed period and starts in another frame than it runs in."""
    attitude = np.empty((len(feed.step), 4))
    for row, (step, gyr, acc, mag) in enumerate(feed):
        if mag.any():
            state = ahrs_filter.updateMARG(state, gyr, acc, mag, step)
        else:
            state = ahrs_filter.updateIMU(state, gyr, acc, step)
        attitude[row] = state
    return attitude


_PEERS: dict[str, tuple[str, Callable[[Any, _Feed], Floats]]] = {
    "vqf": ("vqf", _vqf),
    "vqf_offline": ("vqf", _vqf_offline),
    "fusion": ("imufusion", _fusion),
    "madgwick": ("ahrs", _madgwick),
    "mahony": ("ahrs", _mahony),
    "triad": ("ahrs", _triad),
}


def check_peers(names: Iterable[str]) -> None:
    """Refuse an unknown or missing peer before any long work."""
    for name in names:
        if name not in _PEERS:
            raise InputError(f"there is no filter '{name}': choose from {', '.join(_PEERS)}")
        require(_PEERS[name][0], "peers")


def run_peer(name: str, samples: Samples, parameters: Parameters | None = None) -> Floats:
    """A peer's attitudes. It shares the sensor corrections and the north of `parameters`."""
    parameters = parameters or Parameters.preset("default")
    module, run = _PEERS[name]
    package = require(module, "peers")
    feed = _feed(Readings.of(samples, parameters))
    try:
        with np.errstate(all="ignore"):
            attitude = run(package, feed)
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"{name} could not run: {error}") from error
    if np.isnan(attitude[-1, 0]):
        raise InputError(f"{name} is left out: its output became NaN")
    return quaternions.multiply(north_offset(parameters), attitude)


def _feed(readings: Readings) -> _Feed:
    steps = np.diff(readings.seconds, prepend=0.0)
    if not steps.any():
        raise InputError("other filters need stamps that advance: set constant_dt")
    gaps = steps > max(_GAP, 10 * float(np.median(steps[steps > 0])))
    period = float(steps[1:][~gaps[1:]].mean())
    held = (
        np.nan_to_num(rows[last_known(rows[:, 0])], copy=False)
        for rows in (readings.gyr, readings.acc, readings.mag)
    )
    return _Feed(period, np.where(gaps, period, steps), *held)
