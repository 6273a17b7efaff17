"""Search on one part of the data, judge on the other, and say what came of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vector_observer.core.compiled.choice import expect_samples
from vector_observer.core.intake.samples import Floats
from vector_observer.core.parameters.table import Value
from vector_observer.core.parameters.values import Parameters
from vector_observer.evaluation.report.words import rmse
from vector_observer.evaluation.world_frame import for_scoring
from vector_observer.tuning.search import search
from vector_observer.tuning.trials import Trial, divide

LEAST_GAIN = 0.02  # of the held-out error; less is taken for chance


@dataclass(frozen=True)
class Comparison:
    """Total, heading and inclination RMSE in degrees, one row per trial."""

    trials: Sequence[Trial]
    before: Floats
    after: Floats

    @classmethod
    def of(cls, trials: Sequence[Trial], start: Parameters, tuned: Parameters) -> Comparison:
        before, after = ([rmse(trial.score(p)) for trial in trials] for p in (start, tuned))
        return cls(trials, np.array(before), np.array(after))


@dataclass(frozen=True)
class Tuning:
    """The outcome of a search."""

    start: dict[str, Value]  # of the settings searched
    found: dict[str, Value]
    fitted: Comparison
    held_out: Comparison

    @property
    def is_better(self) -> bool:
        before, after = self.held_out.before[:, 0].mean(), self.held_out.after[:, 0].mean()
        return bool(after < (1 - LEAST_GAIN) * before)

    @property
    def values(self) -> dict[str, Value]:
        """What to change: nothing, unless it did better on data that was not fitted."""
        return self.found if self.is_better else {}


def tune(trials: Sequence[Trial], parameters: Parameters, evaluations: int, seed: int) -> Tuning:
    """Lower the mean over recordings of the total RMSE."""
    start, _ = for_scoring(parameters)
    fitted, held_out = divide(trials, seed)
    expect_samples(evaluations * sum(len(trial.recording.samples) for trial in fitted))
    found = search(lambda p: float(np.mean([t.error(p) for t in fitted])), start, evaluations, seed)
    tuned = start.replace(**found)
    return Tuning(
        {name: getattr(start, name) for name in found},
        found,
        Comparison.of(fitted, start, tuned),
        Comparison.of(held_out, start, tuned),
    )
