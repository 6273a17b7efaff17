"""The paper's figures, in its colours, and one more that tests its claims."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Floats
from vector_observer.files.output import whole_file
from vector_observer.simulation.paper import DISTURBED, DURATION, RESET, Experiment

_RED, _BLUE, _ORANGE, _GREY = "#d62728", "#3b7dd8", "#ffa51f", "#6b7280"
_Curve = tuple[str, Floats, str]  # label, three columns, colour


def draw(experiment: Experiment, folder: Path) -> list[str]:
    """Write the figures into `folder`, and give their names."""
    names = []
    for name, figure in _figures(experiment):
        with whole_file(folder / name) as scratch:
            figure.savefig(scratch, dpi=120, format="png")
        names.append(name)
    return names


def _figures(e: Experiment) -> Iterator[tuple[str, Figure]]:
    s = e.signals

    def components(title: str, labels: Sequence[str], *curves: _Curve) -> Figure:
        return _components(s.t, title, labels, curves)

    def axes_of(symbol: str) -> list[str]:
        return [f"${symbol}_{axis}$" for axis in "xyz"]

    rates = ("measured", s.omega_m, _BLUE), ("true", s.omega, _RED)
    yield "omega.png", components("Angular velocity (rad/s)", axes_of(r"\omega"), *rates)
    field = ("true", s.beta_i, _RED)
    yield "beta_i.png", components(r"The 'constant' vector $\beta_i$", "xyz", field)
    for name, measured, true, estimated in (
        ("alpha", s.alpha_m, s.alpha, e.alpha_hat),
        ("beta", s.beta_m, s.beta, e.beta_hat),
    ):
        curves = ("measured", measured, _BLUE), ("true", true, _RED)
        labels, last = axes_of(f"\\{name}"), ("estimated", estimated, _ORANGE)
        yield f"{name}.png", components(f"$\\{name}$ in body axes", labels, *curves, last)
    biases = ("true", s.bias, _RED), ("estimated", e.bias_hat, _BLUE)
    yield "bias.png", components("Gyro bias (rad/s)", axes_of("b"), *biases)
    true, estimated = (quaternions.to_euler(q) for q in (s.attitude, e.attitude_hat))
    labels = [r"roll $\phi$", r"pitch $\theta$", r"yaw $\psi$"]
    angles = ("true", true, _RED), ("estimated", estimated, _BLUE)
    yield "angles.png", components("Euler angles (rad)", labels, *angles)
    yield "claims.png", _claims(e)


def _components(t: Floats, title: str, labels: Sequence[str], curves: Sequence[_Curve]) -> Figure:
    figure = Figure(figsize=(10, 6.5), layout="constrained")
    figure.suptitle(title)
    panels = figure.subplots(3, sharex=True)
    for axis, panel in enumerate(panels):
        for label, rows, colour in curves:
            width = 2.0 if colour == _RED else 0.7
            panel.plot(t, rows[:, axis], color=colour, label=label, linewidth=width)
        panel.axvline(RESET, color=_GREY, linestyle=":", label="reset")
        _mark_disturbance(panel)
        panel.set(ylabel=labels[axis], xlim=(0, DURATION))
    panels[-1].set_xlabel("time (s)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def _claims(e: Experiment) -> Figure:
    s = e.signals
    figure = Figure(figsize=(10, 6.5), layout="constrained")
    panels = figure.subplot_mosaic([["vectors", "bias"], ["tilt", "tilt"]])
    for panel, stop, label, error in (
        ("vectors", RESET + 2, r"$|\hat\alpha - \alpha|$", e.alpha_hat - s.alpha),
        ("vectors", RESET + 2, r"$|\hat\beta - \beta|$", e.beta_hat - s.beta),
        ("bias", DISTURBED[0], r"$|\hat b - b|$ (rad/s)", e.bias_hat - s.bias),
    ):
        span = (RESET - (stop - RESET) / 8, stop)
        size = e.between(quaternions.norm(error), *span)
        panels[panel].semilogy(e.between(s.t, *span), size, label=label, linewidth=1)
    panels["vectors"].set_title("After the reset: the vectors")
    panels["bias"].set_title("After the reset: the bias")
    tilt = panels["tilt"]
    shown = (DISTURBED[0] - 50, DISTURBED[1] + 100)
    for label, attitude, colour in (
        ("Mahony", e.mahony, _ORANGE),
        ("observer", e.attitude_hat, _BLUE),
    ):
        if attitude is not None:
            error = np.asarray(e.between(e.tilt_error(attitude), *shown))
            tilt.plot(e.between(s.t, *shown), error, color=colour, label=label, linewidth=0.8)
    _mark_disturbance(tilt)
    tilt.set(title="Tilt error (degrees)", xlim=shown)
    for each in panels.values():
        each.set_xlabel("time (s)")
        each.legend(loc="upper right")
    return figure


def _mark_disturbance(panel: Axes) -> None:
    panel.axvspan(*DISTURBED, color=_GREY, alpha=0.12, linewidth=0, label=r"$\beta_i$ disturbed")
