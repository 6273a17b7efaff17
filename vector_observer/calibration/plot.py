"""One picture of a magnetometer's calibration."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from vector_observer.calibration import coverage
from vector_observer.calibration.procedure import MagCalibration
from vector_observer.calibration.summary import display_unit
from vector_observer.core.algebra import quaternions

_BEFORE, _AFTER, _SEEN, _UNSEEN = "#e08a1e", "#2563b8", "#cfe0f7", "#f3f4f6"


def draw(mag: MagCalibration, path: Path) -> None:
    """A PNG: the samples from three sides, their strength over time, and the directions seen."""
    figure = Figure(figsize=(12, 7.5), layout="constrained")
    top, bottom = np.ravel(figure.subfigures(2, 1, height_ratios=(4, 3), squeeze=False))
    factor, unit = display_unit(mag.iron.strength)
    for axes, pair in zip(top.subplots(1, 3), ((0, 1), (0, 2), (1, 2)), strict=True):
        _side(axes, mag, pair, factor, unit)
    strength, directions = bottom.subplots(1, 2)
    for label, field, colour in (("before", mag.before, _BEFORE), ("after", mag.after, _AFTER)):
        label += f": varies by {coverage.spread(field):.2%}"
        size = quaternions.norm(field) * factor
        strength.plot(mag.seconds, size, ".", markersize=2, color=colour, label=label)
    strength.set(title="Field strength", xlabel="time (s)", ylabel=unit)
    handles, labels = strength.get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="outside upper center", ncols=2, markerscale=6, frameon=False
    )
    _map(directions, mag)
    figure.savefig(path, dpi=100, format="png")


def _side(axes: Axes, mag: MagCalibration, pair: tuple[int, int], factor: float, unit: str) -> None:
    for field, colour in ((mag.before, _BEFORE), (mag.after, _AFTER)):
        axes.plot(*(field[:, pair] * factor).T, ".", markersize=1.5, color=colour)
    axes.add_patch(Circle((0, 0), mag.iron.strength * factor, fill=False, color="grey"))
    axes.plot(0, 0, "+", color="grey")
    axes.set(xlabel=f"{'xyz'[pair[0]]} ({unit})", ylabel=f"{'xyz'[pair[1]]} ({unit})")
    axes.set_aspect("equal", adjustable="datalim")


def _map(axes: Axes, mag: MagCalibration) -> None:
    cells = coverage.visited_cells(mag.after)
    edges = np.linspace(-180, 180, coverage.SECTORS + 1), np.linspace(-1, 1, coverage.BANDS + 1)
    colours = ListedColormap([_UNSEEN, _SEEN])
    axes.pcolormesh(*edges, cells, cmap=colours, vmin=0, vmax=1, edgecolors="white")
    longitude, height = coverage.on_map(mag.after)
    axes.plot(np.degrees(longitude), height, ".", markersize=1.5, color=_AFTER)
    planar = "" if mag.plane is None else " (planar motion)"
    axes.set_title(f"Directions in body axes: {cells.mean():.0%} of the sphere{planar}")
    axes.set_xticks([-180, -90, 0, 90, 180], ["−x", "−y", "+x", "+y", "−x"])
    axes.set_yticks([-1, 0, 1], ["−z", "0", "+z"])
