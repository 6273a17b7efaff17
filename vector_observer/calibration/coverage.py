"""How much of a sphere or a circle the field's samples cover, and how closely they keep to it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from vector_observer.core.algebra import quaternions
from vector_observer.core.intake.samples import Floats

BANDS, SECTORS = 8, 16  # bands of equal height make cells of equal area
_CIRCLE_SECTORS = 36


def on_map(field: Floats) -> tuple[Floats, Floats]:
    """Each direction's longitude in rad and sine of latitude: a map that keeps areas."""
    return np.arctan2(field[:, 1], field[:, 0]), field[:, 2] / quaternions.norm(field)


def visited_cells(field: Floats) -> NDArray[np.bool_]:
    """Which cells of that map hold a sample, as bands by sectors."""
    longitude, height = on_map(field)
    counts = np.histogram2d(height, longitude, (BANDS, SECTORS), ((-1, 1), (-np.pi, np.pi)))[0]
    return np.asarray(counts > 0)


def circle_share(field: Floats, plane: Floats) -> float:
    """The share of a full turn in the plane of two axes."""
    x, y = plane @ field.T
    return float(np.mean(np.histogram(np.arctan2(y, x), _CIRCLE_SECTORS, (-np.pi, np.pi))[0] > 0))


def spread(field: Floats) -> float:
    """How much the field's strength varies: its standard deviation over its mean."""
    strength = quaternions.norm(field)
    return float(strength.std() / strength.mean())
