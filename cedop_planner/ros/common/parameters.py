"""Declaring a node's parameters from a table, with lenient types and checked changes."""

import math
from array import array
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.exceptions import InvalidParameterValueException
from rclpy.node import Node
from rclpy.parameter import Parameter

from cedop_planner.model.errors import InputError
from cedop_planner.planning.schema import Setting


class Parameters:
    """The current values of a node's parameters, each in its declared type.

    `on_change` gets all the values that a change would lead to, and refuses it by raising
    InputError. It is not called for the first values. A bad first value raises InputError.
    Of each pair of lists in `alternatives`, setting one empties the other.
    """

    def __init__(
        self,
        node: Node,
        specs: Mapping[str, Setting],
        on_change: Callable[[dict[str, Any]], None] = lambda values: None,
        alternatives: Iterable[tuple[str, str]] = (),
    ) -> None:
        self._node = node
        self._other = {a: b for pair in alternatives for a, b in (pair, pair[::-1])}
        self._specs = specs
        self._on_change = on_change
        self.values = {name: _declare(node, name, spec) for name, spec in specs.items()}
        node.add_on_set_parameters_callback(self._change)

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def show_emptied(self) -> None:
        """Let ROS see what `alternatives` has emptied. That cannot be done during a change."""
        for name in self._other:
            if not self.values[name] and self._node.get_parameter(name).value:
                _empty(self._node, name)

    def _change(self, parameters: list[Parameter]) -> SetParametersResult:
        try:
            changes = {
                parameter.name: convert(parameter.name, parameter.value, spec)
                for parameter in parameters
                if (spec := self._specs.get(parameter.name))
            }
            ousted = [self._other[name] for name in self._other if changes.get(name)]
            changes = {name: [] for name in ousted} | changes
            if changes:
                self._on_change(self.values | changes)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self.values = self.values | changes
        return SetParametersResult(successful=True)


def _declare(node: Node, name: str, spec: Setting) -> Any:
    # With static typing, rclpy would refuse 100 where 100.0 is meant.
    descriptor = ParameterDescriptor(
        description=spec.help, dynamic_typing=True, read_only=spec.read_only
    )
    if spec.range and isinstance(spec.default, int):
        least, most = spec.range
        descriptor.integer_range = [IntegerRange(from_value=int(least), to_value=int(most))]
    elif spec.range and isinstance(spec.default, float) and not math.isnan(spec.default):
        least, most = map(float, spec.range)
        descriptor.floating_point_range = [FloatingPointRange(from_value=least, to_value=most)]
    try:
        value = node.declare_parameter(name, spec.default, descriptor).value
    except InvalidParameterValueException:
        raise InputError(f"{name} is out of range: give {_expected(spec)}") from None
    if isinstance(spec.default, list | tuple) and not value:
        if not spec.read_only:
            _empty(node, name)
        return []
    return convert(name, value, spec)


def _empty(node: Node, name: str) -> None:
    # Left to itself, rclpy takes an empty list for bytes.
    node.set_parameters([Parameter(name, Parameter.Type.DOUBLE_ARRAY, [])])


def convert(name: str, value: Any, spec: Setting) -> Any:
    """Return a value, or the text of a number or list, in the setting's type. InputError."""
    try:
        converted = _as_type_of(spec.default, value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} is {_shown(value)}: give {_expected(spec)}") from None
    if spec.range and isinstance(converted, int | float):
        unset = math.isnan(spec.default) and math.isnan(converted)
        if not (unset or spec.range[0] <= converted <= spec.range[1]):
            raise InputError(f"{name} is {converted:g}: give {_expected(spec)}")
    return converted


def _as_type_of(default: Any, value: Any) -> Any:
    if isinstance(default, bool | str):
        if type(value) is not type(default):
            raise TypeError
        return value
    if isinstance(default, list | tuple):
        # `ros2 param set` sends a list that mixes 0 with 0.5 as text.
        items = value.strip("[] ").replace(",", " ").split() if isinstance(value, str) else value
        return [_as_type_of(0.0, item) for item in items]
    if isinstance(value, bool):
        raise TypeError
    if isinstance(default, float):
        return float(value)
    if int(value) != float(value):
        raise ValueError
    return int(value)


def _shown(value: Any) -> str:
    return "unset" if value is None else repr(list(value) if isinstance(value, array) else value)


def _expected(spec: Setting) -> str:
    kinds = {bool: "true or false", str: "text", int: "a whole number", float: "a number"}
    kind = kinds.get(type(spec.default), "a list of numbers")
    if not spec.range:
        return kind
    least, most = spec.range
    return (
        f"{kind} of {least:g} or more" if math.isinf(most) else f"{kind} from {least:g} to {most:g}"
    )
