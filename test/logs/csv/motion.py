"""One motion, to be written as each logger would: 3 s still and tilted, then 2 s turning."""

from typing import NamedTuple

import numpy as np

from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import NO_STAMP

G = 9.80665
FRD = np.array([1, -1, -1])
EPOCH = 1_700_000_000


class Motion(NamedTuple):
    t: np.ndarray
    gyr: np.ndarray
    acc: np.ndarray
    mag: np.ndarray  # µT
    q: np.ndarray

    @property
    def dps(self):
        return np.degrees(self.gyr)

    @property
    def free(self):
        """An acceleration without gravity: small, and about nothing on average."""
        return 0.02 * np.sin(np.outer(self.t, [40, 50, 60]))

    def ticks(self, per_second, start=0):
        return [start + round(t * per_second) for t in self.t]

    def clock(self, form="22:13:{:06.3f}"):
        return [form.format(20 + t) for t in self.t]


def motion(rate=50, delay=0.0):
    t = np.arange(5 * rate + 1) / rate + delay
    turning = np.radians(30) * (t > 3)
    q = quaternions.from_euler(np.radians(20) + 0 * t, np.radians(-10) + 0 * t, turning * (t - 3))
    up, field = (quaternions.rotate(quaternions.conjugate(q), v) for v in ([0, 0, 1], [0, 20, -45]))
    return Motion(t, up * turning[:, None], up * G, field, q)


M = motion()


def xyz(*patterns, axes="xyz", separator=","):
    return separator.join(pattern.format(axis) for pattern in patterns for axis in axes)


def table(top, *columns, separator=",", end=""):
    """Each of `columns` is an array of one or more of them, or one cell for every row."""
    count = max(len(column) for column in columns if not isinstance(column, str))
    parts = [
        [[c]] * count if isinstance(c, str) else np.reshape(c, (count, -1)).tolist()
        for c in columns
    ]
    rows = (
        separator.join(str(v) for part in row for v in part) for row in zip(*parts, strict=True)
    )
    return "".join([top + "\n"] * bool(top) + [f"{row}{end}\n" for row in rows])


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder / next(iter(files))


def assert_motion(recording, rate=50, mag=False, reference=False):
    samples, truth = recording.samples, motion(rate)
    seconds = (samples.stamp - samples.stamp[0]) / 1e9
    np.testing.assert_allclose(seconds, truth.t, atol=2e-6)
    np.testing.assert_allclose(samples.gyr, truth.gyr, atol=2e-3)
    np.testing.assert_allclose(samples.acc, truth.acc, atol=0.03)
    has_mag = samples.mag_stamp != NO_STAMP
    assert has_mag.sum() > 40 if mag else not has_mag.any()
    ours, true = (
        v[has_mag] / quaternions.norm(v[has_mag])[:, None] for v in (samples.mag, truth.mag)
    )
    np.testing.assert_allclose(ours, true, atol=0.01)
    assert bool(recording.reference) == reference
    if reference:
        assert abs(recording.reference.stamp[-1] - samples.stamp[-1]) < 1000
        assert abs(recording.reference.quaternion[-1] @ truth.q[-1]) > 0.99999
    assert not [note for note in recording.notes if "suggests" in note or "wrong" in note]
