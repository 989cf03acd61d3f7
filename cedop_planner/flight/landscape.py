"""The ground that the planner knows of, and where the aircraft is above it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cedop_planner.formats.terrain.window import box_in_reach, ground_in
from cedop_planner.model.errors import InputError, StartBlockedError
from cedop_planner.model.ground import Box, Ground
from cedop_planner.model.problem import Sensor
from cedop_planner.model.terrain import Terrain, unknown_ground
from cedop_planner.planning.settings import Position, Settings

# A window is read this many metres wider than is needed, so that small changes need no other.
_SPARE = 500.0


class Landscape:
    """Reads the terrain files again only when the flight could leave the window that it has."""

    def __init__(self) -> None:
        self._ground: Ground | None = None
        self._box: Box = (0.0, 0.0, 0.0, 0.0)
        self._source: object = None
        #: The last that was asked for.
        self.latest: Terrain | None = None

    def terrain(
        self,
        settings: Settings,
        sensors: Sequence[Sensor],
        ends: Sequence[Position],
        flown: float,
        *,
        home: Position,
        home_z: float,
        z: float | None,
    ) -> Terrain:
        """The ground at `home` is at `home_z` in the frame. `z` is an aircraft's in the air."""
        box = box_in_reach(sensors, [home, *ends, *settings.rally_points], flown)
        source = (settings.terrain_files, settings.origin)
        is_same = self._ground is not None and source == self._source
        outward = np.array([-1, -1, 1, 1])
        if not is_same or (np.subtract(box, self._box) * outward > 0).any():
            west, south, east, north = (box + _SPARE * outward).tolist()
            try:
                self._ground = ground_in((west, south, east, north), settings, settings.clearance)
                self._box, self._source = (west, south, east, north), source
            except InputError:
                # An aircraft in the air can still be brought home over the ground that is known.
                if z is None or not is_same:
                    raise
        assert self._ground
        launch = float(self._ground.at(home)[0]) - home_z
        if np.isnan(launch):
            raise StartBlockedError(f"at the launch, {unknown_ground(home, settings.origin)}")
        terrain = settings.terrain(self._ground)
        self.latest = replace(terrain, launch=launch)
        return replace(terrain, launch=launch, start_altitude=None if z is None else launch + z)
