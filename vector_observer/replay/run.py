"""Run the Estimator over a recording of any length, piece by piece."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from vector_observer.core.algebra.rotation import Quaternion, to_euler
from vector_observer.core.algebra.vector import Vector
from vector_observer.core.batch import BatchEstimator
from vector_observer.core.health.tally import Health
from vector_observer.core.intake.samples import join_samples
from vector_observer.errors import InputError
from vector_observer.files.parameter_sources import to_parameters
from vector_observer.files.terminal import printable
from vector_observer.logs.options import ReadOptions
from vector_observer.logs.read import read_chunks
from vector_observer.logs.recording import Recording
from vector_observer.logs.timeline import elapsed
from vector_observer.replay.bag import unused_settings
from vector_observer.replay.input_facts import finding_line, input_facts
from vector_observer.replay.outputs import open_output

_PIECE_ROWS = 1 << 17  # enough for the first piece to tell the estimator that Numba will pay


@dataclass(frozen=True)
class Summary:
    """What was read and found."""

    source: str
    duration: float  # s, without the clock's jumps
    quaternion: Quaternion  # at the end
    bias: Vector
    health: Health
    notes: tuple[str, ...]
    output: Path | None

    def __str__(self) -> str:
        angles = ", ".join(f"{math.degrees(angle):+.1f}" for angle in to_euler(self.quaternion))
        bias = ", ".join(f"{math.degrees(rate):+.3f}" for rate in self.bias)
        lines = [
            *input_facts(self.source, self.duration, self.health).items(),
            ("at the end", f"roll, pitch, yaw {angles}°; gyro bias {bias} °/s"),
            *(("note", note) for note in self.notes),
            *(("finding", finding_line(finding)) for finding in self.health.findings),
            ("wrote", str(self.output or "nothing; -o names an output")),
        ]
        return "\n".join(f"{label:<10} {printable(text)}" for label, text in lines)


def replay(
    path: Path,
    output: Path | None,
    options: ReadOptions,
    settings: dict[str, Any],
    other_inputs: tuple[Path, ...] = (),
) -> Summary:
    """Write the estimates in the format that the name of `output` asks for.

    `settings` are the node's parameters by name, as `parameter_sources.gather` gives them.
    """
    parameters = to_parameters(settings)
    estimator = BatchEstimator(parameters)
    notes = dict.fromkeys(unused_settings(output, settings))
    duration, last_stamp = 0.0, np.empty(0, np.int64)
    with open_output(output, settings, (path, options.mag_file, *other_inputs)) as write:
        for piece in _pieces(read_chunks(path, options)):
            if not len(last_stamp):
                estimator.parameters = piece.mounted(parameters)
            estimator.set_frames(piece.imu_frame, "" if piece.mag_mounting else piece.mag_frame)
            write(piece, estimator.run(piece.samples))
            stamp = np.append(last_stamp, piece.samples.stamp)
            duration, last_stamp = duration + elapsed(stamp, parameters.constant_dt)[-1], stamp[-1:]
            notes.update(dict.fromkeys(piece.notes))
        health = estimator.health()
        if not estimator.ready:
            causes = "; ".join(finding.message for finding in health.findings)
            raise InputError(f"{path}: none of its IMU samples can be used: {causes}")
    state = estimator.quaternion, estimator.bias
    return Summary(piece.source, duration, *state, health, tuple(notes), output)


def _pieces(chunks: Iterator[Recording]) -> Iterator[Recording]:
    """The readers' chunks, with small ones joined."""
    held: list[Recording] = []
    for chunk in chunks:
        held.append(chunk)
        if sum(len(part.samples) for part in held) >= _PIECE_ROWS:
            yield _joined(held)
            held = []
    if held:
        yield _joined(held)


def _joined(chunks: list[Recording]) -> Recording:
    notes = tuple(note for chunk in chunks for note in chunk.notes)
    return replace(chunks[-1], samples=join_samples([c.samples for c in chunks]), notes=notes)
