"""The report: one HTML page that needs nothing else. Every text that goes in is escaped."""

from __future__ import annotations

import base64
import json
from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

from vector_observer.evaluation.charts import Plots
from vector_observer.evaluation.comparison import OURS
from vector_observer.evaluation.one_recording import Assessment, Failure, Smoother
from vector_observer.evaluation.report import tables, words
from vector_observer.evaluation.report.tables import element
from vector_observer.files.output import whole_file
from vector_observer.replay.input_facts import finding_line

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"
_NO_SCRIPT = "The plots need JavaScript."


def write_report(
    path: str | Path, assessments: Sequence[Assessment], failures: Sequence[Failure] = ()
) -> None:
    """Write the page, whole or not at all. The assessments share one set of parameters."""
    with whole_file(path) as scratch:
        scratch.write_text(_page(assessments, failures), "utf-8", errors="backslashreplace")


def _page(assessments: Sequence[Assessment], failures: Sequence[Failure]) -> str:
    names = words.short_names(assessments)
    title = names[0] if len(names) == 1 else f"{len(names)} recordings"
    body = []
    if len(assessments) > 1:
        body.append(element("h1", title))
        body.append(_card("RMSE in degrees", tables.overview(assessments)))
    if failures:
        body.append(_card("Not evaluated", _list(("fault", f"{n}: {m}") for n, m in failures)))
    body += [
        _recording(i, name, a) for i, (name, a) in enumerate(zip(names, assessments, strict=True))
    ]
    body.append(_card("Parameters", tables.parameters(assessments[0].parameters)))
    assets = resources.files("vector_observer.evaluation.report") / "assets"
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{escape(title)} · vector_observer</title>
<style>{(assets / "report.css").read_text("utf-8")}</style>
<main>
<header><b>vector_observer</b> attitude report</header>
{"".join(body)}
<footer>{tables.DEFINITIONS}</footer>
</main>
<script>{(assets / "chart.js").read_text("utf-8")}</script>
<script>{(assets / "report.js").read_text("utf-8")}</script>
</html>
"""


def _recording(index: int, name: str, assessment: Assessment) -> str:
    facts = words.facts(assessment)
    prominent = list(words.method([assessment]))
    if assessment.doubtful or assessment.smoother is Smoother.REFERENCE:
        prominent.append("reference")
    parts = [element("h1", name), element("p", facts.pop("input"), "lead")]
    parts.append(tables.sentences({label: facts.pop(label) for label in prominent}, "caveat"))
    parts.append(_tiles(assessment))
    if assessment.scores:
        labels = ("reference", "device", "alignment", "outside 3σ")
        used = {label: facts.pop(label) for label in labels if label in facts}
        table = tables.comparison(assessment.scores) + tables.sentences(used, "small")
        parts.append(_card("Error in degrees", table))
    findings = [("fault", finding_line(finding)) for finding in assessment.health.findings]
    remarks = _list([*findings, *(("note", note) for note in assessment.notes)])
    faulty = bool(findings) or assessment.doubtful
    if faulty:
        parts.append(_card("Findings", remarks))
    if assessment.plots:
        parts.append(f'<section class="card plots">{_data(assessment.plots)}</section>')
    if not faulty:
        parts.append(_card("Findings", _list([("fine", "No fault found in the input.")]) + remarks))
    rows = "".join(element("dt", label) + element("dd", text) for label, text in facts.items())
    parts.append(_card("Input", f"<dl>{rows}</dl>"))
    return f'<article id="recording-{index}">{"".join(parts)}</article>'


def _tiles(assessment: Assessment) -> str:
    tiles = [
        (f"{sensor} residual, median", f"{angle.median:.2f}°")
        for sensor, angle in assessment.residuals.items()
    ]
    if assessment.scores:
        score = assessment.scores[OURS]
        tiles = [(f"{kind} RMSE", f"{getattr(score, kind).rmse:.2f}°") for kind in words.ERRORS]
        tiles.append(("converged", words.convergence(score)))
        if score.outside_3_sigma:
            tiles.append(("tilt outside 3σ", f"{score.outside_3_sigma.tilt:.1%}"))
    shown = [f"<div>{element('span', label)}{element('b', value)}</div>" for label, value in tiles]
    shown.append(
        f"<div><span>gyro bias, °/s</span>{element('b', words.bias(assessment), 'long')}</div>"
    )
    return f'<div class="tiles">{"".join(shown)}</div>'


def _card(title: str, markup: str) -> str:
    return f'<section class="card">{element("h2", title)}{markup}</section>'


def _list(items: Iterable[tuple[str, str]]) -> str:
    return f"<ul>{''.join(element('li', text, kind) for kind, text in items)}</ul>"


def _data(plots: Plots) -> str:
    def encode(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return base64.b64encode(value.astype("<f4").tobytes()).decode()
        return vars(value)

    text = json.dumps(plots, default=encode, separators=(",", ":")).replace("<", "\\u003c")
    return f'<script type="application/json">{text}</script><noscript>{_NO_SCRIPT}</noscript>'
