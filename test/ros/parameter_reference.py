"""The parameter tables of docs/node.md. `python -m test.ros.parameter_reference` rewrites them."""

from itertools import groupby
from pathlib import Path

from vector_observer.core.parameters.node_table import NODE_SETTINGS
from vector_observer.core.parameters.table import ESTIMATOR_SETTINGS
from vector_observer.core.parameters.values import Parameters

PAGE = Path(__file__).parents[2] / "docs" / "node.md"
MARK = "<!-- From here on: python -m test.ros.parameter_reference -->\n"


def page():
    """The page as it should be."""
    defaults = Parameters.preset("default").as_dict()
    lines = []
    settings = (NODE_SETTINGS | ESTIMATOR_SETTINGS).values()
    for group, members in groupby(settings, lambda setting: setting.group):
        lines += ["", f"### {group}", "", "| Name | Default | Range | Unit | Meaning |"]
        lines += ["|---|---|---|---|---|"]
        lines += [_row(member, defaults.get(member.name, member.default)) for member in members]
    return PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK + "\n".join(lines) + "\n"


def _row(setting, default):
    limits = ", ".join(setting.choices)
    if not isinstance(default, bool | str):
        limits = f"{setting.low:g} to {setting.high:g}"
    meaning = setting.description
    if setting.needs and setting.needs[0] not in meaning:
        meaning += f" Needs `{setting.needs[0]}: {_yaml(setting.needs[1])}`."
    if not setting.live:
        meaning += " Read at the start only."
    return f"| `{setting.name}` | `{_yaml(default)}` | {limits} | {setting.unit} | {meaning} |"


def _yaml(value):
    if isinstance(value, tuple):
        return f"[{', '.join(map(_yaml, value))}]"
    return str(value).lower() if isinstance(value, bool) else str(value) or '""'


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
