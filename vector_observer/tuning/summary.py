"""A tuning in words, for the terminal and the top of its YAML file."""

from __future__ import annotations

from vector_observer.core.intake.samples import Floats
from vector_observer.core.parameters.table import Value
from vector_observer.evaluation.report.words import velocities
from vector_observer.tuning.procedure import LEAST_GAIN, Tuning


def describe(tuning: Tuning) -> list[str]:
    """The errors, the values, and the verdict last."""
    return [*_errors(tuning), "", *_settings(tuning), "", *_method(tuning), _verdict(tuning)]


def _errors(tuning: Tuning) -> list[str]:
    rows = [
        ("RMSE in degrees, before -> after", f"{'total':^16}{'heading':^16}{'inclination':^16}")
    ]
    for label, part in (("fitted", tuning.fitted), ("held out", tuning.held_out)):
        rows.append((f"{label}: mean", _pairs(part.before.mean(axis=0), part.after.mean(axis=0))))
        for trial, before, after in zip(part.trials, part.before, part.after, strict=True):
            rows.append((f"  {trial.name}", _pairs(before, after)))
    width = max(len(label) for label, _ in rows)
    return [f"{label:<{width}}{text}".rstrip() for label, text in rows]


def _pairs(before: Floats, after: Floats) -> str:
    return "".join(f"{old:7.2f} -> {new:<5.2f}" for old, new in zip(before, after, strict=True))


def _settings(tuning: Tuning) -> list[str]:
    width = max(map(len, tuning.found))
    return [
        f"{name:<{width}}  {_value(tuning.start[name]):>9} -> {_value(value)}"
        for name, value in tuning.found.items()
    ]


def _value(value: Value) -> str:
    return ", ".join(map(_value, value)) if isinstance(value, tuple) else f"{value:g}"


def _method(tuning: Tuning) -> list[str]:
    trials = [*tuning.fitted.trials, *tuning.held_out.trials]
    references = [trial.recording.reference for trial in trials]
    names = dict.fromkeys(reference.name for reference in references if reference)
    alignments = dict.fromkeys(str(trial.scorer.alignment) for trial in trials)
    lines = [f"reference: {' | '.join(names)}", f"alignment: {' | '.join(alignments)}"]
    if used := velocities([trial.velocities for trial in trials]):
        lines.append(f"velocity: used {used}, so the gains are for a robot that has it too")
    return lines


def _verdict(tuning: Tuning) -> str:
    before, after = tuning.held_out.before[:, 0], tuning.held_out.after[:, 0]
    change = f"the held-out error went from {before.mean():.2f}° to {after.mean():.2f}°"
    if not tuning.is_better:
        return (
            f"Not better: {change}, and has to fall by {LEAST_GAIN:.0%}. "
            "The starting values are kept."
        )
    worse = int((after > before).sum())
    return f"Better: {change}" + (f", though {worse} of {len(after)} got worse." if worse else ".")
