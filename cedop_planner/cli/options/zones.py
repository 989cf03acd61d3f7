"""The options that give zones and fences."""

import argparse
import math
from dataclasses import dataclass
from typing import Any

from cedop_planner.cli import terminal
from cedop_planner.cli.options import values
from cedop_planner.formats.fields.read import Field
from cedop_planner.formats.zones.read import read_airspace
from cedop_planner.geometry.airspace import Airspace
from cedop_planner.planning.settings import Settings

# A flight whose altitude is not given may be flown as high as the usual rules allow.
_USUAL_CEILING = 120.0


@dataclass(frozen=True)
class ZoneOptions:
    keep_out: list[str]
    fences: list[str]
    permitted: list[str]
    elevation: float | None

    @staticmethod
    def add_to(parser: argparse.ArgumentParser) -> None:
        add = parser.add_argument_group("zones").add_argument
        many: dict[str, Any] = {"action": "append", "default": []}
        add(
            "--keep-out",
            metavar="FILE",
            help="zones to stay out of: GeoJSON, KML, KMZ, ED-269, ED-318, OpenAir, a table of "
            "circles, a GIS layer, or a ground station's fence",
            **many,
        )
        add("--fence", metavar="FILE", help="areas to stay inside, in the same formats", **many)
        add("--permit", metavar="NAME", help="a keep-out zone that you may enter", **many)
        add(
            "--elevation",
            type=lambda text: values.quantity(text, "m"),
            metavar="M",
            help="the launch's height above the sea, for zones whose floor is given that way",
        )

    @classmethod
    def of(cls, args: argparse.Namespace) -> "ZoneOptions":
        return cls(args.keep_out, args.fence, args.permit, args.elevation)

    @property
    def files(self) -> list[str]:
        return [*self.keep_out, *self.fences]

    def read(
        self,
        field: Field,
        settings: Settings,
        budget: float,
        has_altitude: bool,
        relief: float,
        **reading: Any,
    ) -> tuple[Airspace, list[str]]:
        """Return the airspace, and notes on how it was read.

        Over terrain, a path may be higher than its altitude by the whole `relief`.
        """
        notes: list[str] = []
        airspace = read_airspace(
            self.keep_out,
            self.fences,
            origin=field.origin,
            geographic=field.geographic,
            clearance=settings.clearance,
            start=settings.start or (0.0, 0.0),
            reach=budget * (1 + settings.wind.speed / (settings.vehicle.airspeed or math.inf)),
            height=relief + (settings.vehicle.altitude if has_altitude else _USUAL_CEILING),
            elevation=self.elevation,
            permitted=self.permitted,
            on_warning=terminal.warn,
            on_note=notes.append,
            **reading,
        )
        return airspace, notes
