"""CMA-ES over the logarithms of the settings that the table marks as tunable."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from vector_observer.core.intake.samples import Floats
from vector_observer.core.parameters.table import ESTIMATOR_SETTINGS, Value
from vector_observer.core.parameters.values import Parameters
from vector_observer.errors import InputError, require

_FIRST_STEP = 0.8  # in the natural logarithm
_REACH = math.log(100.0)
# The share of the error that a change by a factor of e has to save. A tenth of this let the
# search fit the accidents of a short flight.
_RESTRAINT = 0.03
_PROBE = 1.5
_NO_EFFECT = 1e-6  # share of the error
_DIGITS = 3


def candidates(parameters: Parameters) -> list[str]:
    """The tunable settings that are switched on. A gain of 0 is taken as switched off."""
    return [
        name
        for name, setting in ESTIMATOR_SETTINGS.items()
        if setting.tunable
        and (setting.needs is None or getattr(parameters, setting.needs[0]) == setting.needs[1])
        and np.any(getattr(parameters, name))
    ]


def search(
    error: Callable[[Parameters], float], start: Parameters, evaluations: int, seed: int
) -> dict[str, Value]:
    """The best values found for the settings that affect `error`; never worse than `start`."""
    first = error(start)
    names = [name for name in candidates(start) if _matters(name, error, start, first)]
    if not names:
        raise InputError("no gain has any effect on these recordings with these parameters")
    generator = np.random.default_rng(seed)
    options = {
        "randn": lambda *shape: generator.standard_normal(shape),
        "seed": math.nan,  # leaves NumPy's global generator alone
        "verbose": -9,
        "signals_filename": "",
    }
    strategy = require("cma", "tools").CMAEvolutionStrategy(
        [0.0] * len(names), _FIRST_STEP, options
    )
    least, best = first, {name: getattr(start, name) for name in names}
    bar = require("tqdm", "tools").tqdm(total=evaluations, unit="run", leave=False, disable=None)
    with bar:
        for _ in range(math.ceil(evaluations / strategy.popsize)):
            points, costs = strategy.ask(), []
            for point in points:
                values = _scaled(start, names, point)
                costs.append(error(start.replace(**values)) * (1 + _RESTRAINT * point @ point))
                if costs[-1] < least:
                    least, best = costs[-1], values
                bar.update()
            strategy.tell(points, costs)
    return best


def _matters(
    name: str, error: Callable[[Parameters], float], start: Parameters, first: float
) -> bool:
    """The magnetometer's gains, for one, do nothing on a recording without a magnetometer."""
    probes = (start.replace(**_scaled(start, [name], np.array([x]))) for x in (_PROBE, -_PROBE))
    return any(abs(error(probe) - first) > _NO_EFFECT * first for probe in probes)


def _scaled(start: Parameters, names: Sequence[str], point: Floats) -> dict[str, Value]:
    """Rounded as they will be written, so that what is scored is what the node gets."""
    values: dict[str, Value] = {}
    for name, factor in zip(names, np.exp(np.clip(point, -_REACH, _REACH)).tolist(), strict=True):
        setting, value = ESTIMATOR_SETTINGS[name], getattr(start, name)
        if isinstance(value, tuple):  # A matrix gain keeps its shape.
            factor = float(f"{min(factor, 0.99 * setting.high / max(value)):.{_DIGITS}g}")
            values[name] = tuple(entry * factor for entry in value)
        else:
            rounded = float(f"{value * factor:.{_DIGITS}g}")
            values[name] = min(max(rounded, setting.low), setting.high)
    return values
