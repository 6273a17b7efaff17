"""What the user gave at the start: the values that hold, and the files that ROS passed over."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

from vector_observer.core.parameters.node_table import NODE_SETTINGS, REPLACED_GAINS
from vector_observer.core.parameters.table import ESTIMATOR_SETTINGS, Setting, check
from vector_observer.core.parameters.values import Parameters
from vector_observer.errors import InputError
from vector_observer.files import parameter_file
from vector_observer.ros import qos

SETTINGS = NODE_SETTINGS | ESTIMATOR_SETTINGS

_TOPIC = re.compile(r"(?=.{,200}$)(~?/)?[a-zA-Z_]\w*(/[a-zA-Z_]\w*)*/?", re.ASCII)


def checked(given: dict[str, Any]) -> dict[str, Any]:
    """The tables' share of the values, each in its setting's type. A bad one raises InputError."""
    qos.check_overrides(given)
    values = {name: check(SETTINGS[name], value) for name, value in among(given, SETTINGS).items()}
    for name, value in values.items():
        if name.endswith(("_topic", "_prefix")) and value and not _TOPIC.fullmatch(str(value)):
            raise InputError(
                f"{name} must be a ROS topic name, of letters, digits, _ and /, not {value!r}"
            )
    return values


def among(values: dict[str, Any], table: dict[str, Setting]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name in table}


def to_parameters(chosen: dict[str, Any]) -> Parameters:
    preset = chosen.get("preset", NODE_SETTINGS["preset"].default)
    return Parameters.preset(preset, **among(chosen, ESTIMATOR_SETTINGS))


def as_imu_tools_takes(given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
    """The values that can be used, and what is wrong with each of the others.

    imu_tools falls back on its default for a bad value and ignores the names that it does not know,
    so a file that has served for years may hold anything.
    """
    kept: dict[str, Any] = {}
    refused = {}
    # The preset and the switches first, as they decide what the other values may be.
    for name in sorted(given, key=lambda name: (name != "preset", type(given[name]) is not bool)):
        trial = kept | {name: _equivalent(name, given[name])}
        try:
            to_parameters(checked(trial))
            kept = trial
        except InputError as error:
            refused[name] = str(error)
    return kept, refused


def _equivalent(name: str, value: Any) -> Any:
    """The value within our range that has the effect which this one has in imu_tools."""
    if type(value) is float and math.isfinite(value):
        if name in ("yaw_offset", "declination"):
            return math.fmod(value, math.tau)
        if name == "orientation_stddev":  # It is squared.
            return abs(value)
    return value


def ignored_files(
    arguments: Sequence[str], node: str, given: dict[str, Any]
) -> Iterator[tuple[str, str]]:
    """Each parameter file that seems meant for `node` but is headed otherwise, and what to say."""
    for flag, path in pairwise(arguments):
        if flag != "--params-file":
            continue
        with suppress(InputError, OSError):  # ROS has taken it, so it must not stop the node.
            if not Path(path).is_file():  # A pipe has been read already.
                continue
            if heads := _ignored_heads(parameter_file.sections(path), node, given):
                yield (
                    path,
                    f"ROS ignored the parameters under {', '.join(heads)} in {path}, as this node "
                    f"is {node}: head them with /** instead, or rename the node",
                )


def _ignored_heads(
    sections: dict[str, dict[str, Any]], node: str, given: dict[str, Any]
) -> list[str]:
    """None if one names the node; else all, or beside a wildcard those that look like ours."""
    # Releases differ in the wildcards that they follow, so see that the values did arrive.
    taken = [
        head
        for head, values in sections.items()
        if _matches(head, node) and values.keys() <= given.keys()
    ]
    if any(not head.endswith("*") for head in taken):
        return []
    return [
        head
        for head, values in sections.items()
        if head not in taken and (not taken or _looks_like_ours(values))
    ]


def _matches(head: str, node: str) -> bool:
    parts = head.strip("/").split("/")
    wildcards = {"**": r"(/\w+)*", "*": r"/\w+"}
    return bool(re.fullmatch("".join(wildcards.get(p, f"/{re.escape(p)}") for p in parts), node))


def _looks_like_ours(values: dict[str, Any]) -> bool:
    names = [name for name in values if name != "use_sim_time" and "qos_overrides" not in name]
    return 2 * sum(name in SETTINGS or name in REPLACED_GAINS for name in names) > len(names)
