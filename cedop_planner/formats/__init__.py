"""Read fields, zones and plans, and write plans, pictures and reports."""

from cedop_planner.formats.field import Field, read_field
from cedop_planner.formats.outputs import write_plan
from cedop_planner.formats.plan_file import SavedPlan, read_plan
from cedop_planner.formats.zones import read_airspace

__all__ = ["Field", "SavedPlan", "read_airspace", "read_field", "read_plan", "write_plan"]
