"""The name under which programs import the settings for `ClosedLoop`."""

from cedop_planner.planning.settings import Settings

__all__ = ["Settings"]
