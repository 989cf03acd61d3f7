"""The settings, from a parameter file and from options that the schema describes."""

import argparse
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from cedop_planner.cli import shipped, terminal
from cedop_planner.cli.options import values
from cedop_planner.formats.parameters import read_parameters
from cedop_planner.model.errors import InputError
from cedop_planner.planning import schema

_KNOWN = schema.PARAMETERS.keys() - schema.NODE_ONLY.keys()
_PAIRS: dict[str, Callable[[str], Any]] = {"origin": values.origin, "wind": values.wind}
# How alike a name must be to be taken for a slip: the file also holds other nodes' parameters.
_SLIP = 0.85


@dataclass(frozen=True)
class SettingsOptions:
    file: str | None
    #: What `--set` and then the other options give, by parameter name.
    typed: dict[str, Any]

    @staticmethod
    def add_to(parser: argparse.ArgumentParser, only: Collection[str] = _KNOWN) -> None:
        add = parser.add_argument
        add(
            "--params",
            metavar="FILE",
            help="the node's parameter file, or fixed_wing or multicopter; options win",
        )
        add(
            "--set",
            action="append",
            default=[],
            type=values.assignment,
            metavar="NAME=VALUE",
            help="any setting by its parameter's name, such as mission.chord_error=4",
        )
        for title, settings in schema.GROUPS.items():
            offered = [name for name in settings if settings[name].option and name in only]
            group = parser.add_argument_group(title) if offered else parser
            if title == "terrain" and offered:
                text = "elevation, as GeoTIFF or an SRTM .hgt tile; repeat it for more tiles"
                group.add_argument("--terrain", action="append", metavar="FILE", help=text)
            for name in offered:
                group.add_argument(settings[name].option, dest=name, **_described(name))

    @classmethod
    def of(cls, args: argparse.Namespace) -> "SettingsOptions":
        for name in dict(args.set).keys() - _KNOWN:
            closest = schema.nearest_name(name, _KNOWN)
            raise InputError(f"--set {name}: the command line has no such parameter; try {closest}")
        options = {name: vars(args).get(name) for name in _KNOWN if schema.PARAMETERS[name].option}
        given = {name: value for name, value in options.items() if value is not None}
        if files := vars(args).get("terrain"):
            if not all(name.strip() and ";" not in name for name in files):
                raise InputError("--terrain: give each file by itself, with no ; in its name")
            given["terrain"] = ";".join(files)
        return cls(args.params and shipped.parameter_file(args.params), dict(args.set) | given)

    def parameters(self) -> dict[str, Any]:
        """Return all that is given, by parameter name."""
        stored = read_parameters(self.file) if self.file else {}
        for name in stored.keys() - schema.PARAMETERS.keys():
            if meant := schema.nearest_name(name, likeness=_SLIP):
                terminal.warn(f"{self.file}: {name} is no parameter; did you mean {meant}?")
        # In a parameter file, as in the node, these are not set when they are 0 or empty.
        for name in ("budget", "radius", "start", "goal"):
            if not stored.get(name):
                stored.pop(name, None)
        if self.typed.get("bank_limit_deg"):
            stored.pop("turn_radius", None)
        if self.typed.get("turn_radius") == 0:
            stored.pop("bank_limit_deg", None)
        given = {name: value for name, value in (stored | self.typed).items() if name in _KNOWN}
        if isinstance(listed := given.get("budget"), tuple):
            given["budget"] = max(_in_metres(listed, given))
        if self.typed.get("bank_limit_deg") and self.typed.get("turn_radius"):
            terminal.warn("--turn-radius decides the turns, so --bank-limit does not")
        return given

    def budgets(self, given: dict[str, Any]) -> list[float]:
        """Return what `--budget` lists, in metres."""
        listed = self.typed.get("budget")
        return _in_metres(listed, given) if isinstance(listed, tuple) else []


def _in_metres(budgets: tuple[float | values.Duration, ...], given: dict[str, Any]) -> list[float]:
    airspeed = schema.checked("airspeed", given.get("airspeed"))
    if not airspeed and any(isinstance(each, values.Duration) for each in budgets):
        raise InputError("a budget in time needs the airspeed: give --airspeed M/S")
    return [b.seconds * airspeed if isinstance(b, values.Duration) else b for b in budgets]


def _described(name: str) -> dict[str, Any]:
    setting = schema.PARAMETERS[name]
    has_default = setting.default and setting.default == setting.default
    shown = f"{setting.default:g}" if isinstance(setting.default, float) else setting.default
    text = f"{setting.description} ({shown})" if has_default else setting.description
    if isinstance(setting.default, bool):
        return {"action": "store_const", "const": True, "help": text}
    if setting.choices:
        return {"choices": setting.choices, "help": text}

    def convert(typed: str) -> Any:
        try:
            if name in _PAIRS:
                return schema.checked(name, _PAIRS[name](typed))
            if name == "budget":
                return values.budgets(typed)
            unit = "share" if setting.range == (0, 1) else setting.unit
            return schema.checked(name, values.quantity(typed, unit))
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    unit = setting.unit.upper().replace(" ", "") or "N"
    return {"type": convert, "metavar": "0..1" if setting.range == (0, 1) else unit, "help": text}
