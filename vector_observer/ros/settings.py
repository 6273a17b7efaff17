"""The parameter tables as ROS parameters: declared, checked, and followed while running."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from vector_observer.core.parameters.node_table import NODE_SETTINGS, REPLACED_GAINS
from vector_observer.core.parameters.table import (
    ESTIMATOR_SETTINGS,
    Setting,
    check,
    unknown_name_message,
)
from vector_observer.core.parameters.values import Parameters
from vector_observer.errors import InputError
from vector_observer.ros import qos
from vector_observer.ros.variants import Variant

SETTINGS = NODE_SETTINGS | ESTIMATOR_SETTINGS

# `ros2 param dump` of a C++ filter writes these too. They are no misspellings.
_DUMPED = (
    "qos_overrides./parameter_events.",
    "qos_overrides./tf.",
    "qos_overrides./clock.",
    "start_type_description_service",
)


class Settings:
    """The node's settings by name, and the Estimator's as `parameters`.

    A value comes from the user, else from the executable, else from the preset, else from the
    table. A bad one raises InputError at the start, and is refused later.
    """

    def __init__(self, node: Node, variant: Variant) -> None:
        self._node = node
        self._mag_topic = variant.mag_topic
        # rclpy has no public way to see what was given without declaring all of it.
        self._given = {name: _value(given) for name, given in node._parameter_overrides.items()}
        qos.check_overrides(self._given)
        chosen = variant.defaults | _checked(self._given)
        self._values = {name: chosen.get(name, s.default) for name, s in NODE_SETTINGS.items()}
        self.parameters = Parameters.preset(self["preset"], **_among(chosen, ESTIMATOR_SETTINGS))

        for name, value in (self._values | self.parameters.as_dict()).items():
            self._declare(name, value, _describe(SETTINGS[name]))
        for name in REPLACED_GAINS:
            if name in self._given or name in variant.replaced_gains:
                unused = ParameterDescriptor(description="No effect.", dynamic_typing=True)
                self._declare(name, self._given.get(name, "replaced"), unused)
        self._say_replaced(self._given)
        self.use_sim_time = bool(node.get_parameter("use_sim_time").value)

    def follow(self, on_change: Callable[[], None]) -> None:
        """From now on check each change, and call `on_change` after a good one."""
        self._on_change = on_change
        self._node.add_on_set_parameters_callback(self._change)

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def unknown(self) -> dict[str, str]:
        """What to say of each parameter that was given and that nothing has declared."""
        known = list(self._node.get_parameters_by_prefix(""))
        # The magnetometer's are declared only once use_mag is true.
        mag = f"qos_overrides.{self._node.resolve_topic_name(self._mag_topic)}.subscription."
        excused = _DUMPED if self.parameters.use_mag else (*_DUMPED, mag)
        return {
            name: unknown_name_message(name, known)
            for name in self._given
            if name not in known and not name.startswith(excused)
        }

    def _declare(self, name: str, value: Any, descriptor: ParameterDescriptor) -> None:
        value = list(value) if isinstance(value, tuple) else value
        self._node.declare_parameter(name, value, descriptor, ignore_override=True)

    def _change(self, changes: list[Parameter]) -> SetParametersResult:
        given = {change.name: _value(change) for change in changes}
        try:
            chosen = _checked(given)
            self.parameters = self.parameters.replace(**_among(chosen, ESTIMATOR_SETTINGS))
        except InputError as error:
            self._node.get_logger().warning(f"refused: {error}")
            return SetParametersResult(successful=False, reason=str(error))
        self._values |= _among(chosen, NODE_SETTINGS)
        self._say_replaced(given)
        self.use_sim_time = given.get("use_sim_time", self.use_sim_time)
        if chosen or "use_sim_time" in given:
            self._on_change()
        return SetParametersResult(successful=True)

    def _say_replaced(self, given: dict[str, Any]) -> None:
        if names := [name for name in REPLACED_GAINS if name in given]:
            self._node.get_logger().info(
                f"{', '.join(names)}: accepted, but replaced by the observer's own gains; "
                "choose those with the parameter preset"
            )


def _value(parameter: Parameter) -> Any:
    """The value, with an array as a tuple: rclpy gives a list or an array.array."""
    return tuple(parameter.value) if "ARRAY" in parameter.type_.name else parameter.value


def _checked(given: dict[str, Any]) -> dict[str, Any]:
    return {name: check(SETTINGS[name], value) for name, value in _among(given, SETTINGS).items()}


def _among(values: dict[str, Any], table: dict[str, Setting]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name in table}


def _describe(setting: Setting) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(
        description=setting.description + (f" Unit: {setting.unit}." if setting.unit else ""),
        read_only=not setting.live,
        # `check` tests the type, so that 1 can stand for 1.0, and nine numbers for a gain.
        dynamic_typing=isinstance(setting.default, float | tuple),
    )
    if setting.choices:
        descriptor.additional_constraints = "One of: " + ", ".join(setting.choices)
    elif isinstance(setting.default, float | tuple):
        limits = FloatingPointRange(from_value=float(setting.low), to_value=float(setting.high))
        descriptor.floating_point_range = [limits]
    return descriptor
