"""Read fields, zones and plans, and write plans, pictures and reports."""

from cedop_planner.formats.fields.read import Field, read_field
from cedop_planner.formats.plans.plan_file import read_plan
from cedop_planner.formats.plans.write import write_plan
from cedop_planner.formats.zones.read import read_airspace
from cedop_planner.planning.saved_plan import SavedPlan

__all__ = ["Field", "SavedPlan", "read_airspace", "read_field", "read_plan", "write_plan"]
