"""Write a plan in the format that a file's suffix names."""

from collections.abc import Callable, Collection
from pathlib import PurePath

from cedop_planner.formats.atomic import FilePath, write_atomically
from cedop_planner.formats.plans.plan_file import plan_text
from cedop_planner.formats.plans.samples import samples_text, sensors_text
from cedop_planner.model.errors import InputError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.planning.saved_plan import SavedPlan

PICTURES = (".png", ".svg")
MISSIONS = (".plan", ".waypoints")
_MAPS = (".kml", ".kmz", ".gpx")
SUFFIXES = (".json", ".csv", ".sensors.csv", ".geojson", *_MAPS, *PICTURES, ".html", *MISSIONS)

DrawPicture = Callable[[SavedPlan, str], bytes]


def write_plan(plan: Plan | SavedPlan, path: FilePath, *, sample_step: float | None = None) -> None:
    """Write a plan atomically. The suffix picks the format; `sample_step` spaces a CSV's rows.

    Raises InputError, or for a mission that fails its pre-flight check, InfeasibleError.
    """
    saved = plan if isinstance(plan, SavedPlan) else SavedPlan(plan)
    write_saved(saved, path, sample_step, picture_bytes)


def write_saved(
    saved: SavedPlan, path: FilePath, sample_step: float | None, draw: DrawPicture
) -> None:
    check_placed(path, saved.plan.problem)
    suffix = suffix_of(path)
    content = draw(saved, suffix) if suffix in PICTURES else _content(saved, suffix, sample_step)
    write_atomically(path, content)


def picture_bytes(saved: SavedPlan, suffix: str) -> bytes:
    from cedop_planner.pictures.figure import figure_bytes, plan_figure

    return figure_bytes(plan_figure(saved), suffix)


def suffix_of(path: FilePath, known: Collection[str] = SUFFIXES) -> str:
    name = PurePath(path).name.lower()
    suffix = max(filter(name.endswith, known), key=len, default="")
    if not suffix:
        raise InputError(f"cannot write {path}: end its name with one of {', '.join(known)}")
    return suffix


def check_placed(path: FilePath, problem: Problem) -> None:
    """Raise InputError if the format is in latitude and longitude, and the problem is not."""
    if problem.origin is None and suffix_of(path) in (*_MAPS, *MISSIONS):
        raise InputError(
            f"cannot write {path}: it is in latitude and longitude, and this field is in local "
            "metres; give the origin, where (0, 0) lies, with --origin LAT,LON"
        )


def _content(saved: SavedPlan, suffix: str, sample_step: float | None) -> str | bytes:
    # Each writer is imported when it is needed, since some take longer to load than a solve.
    if suffix == ".json":
        return plan_text(saved)
    if suffix == ".csv":
        return samples_text(saved.plan, sample_step)
    if suffix == ".sensors.csv":
        return sensors_text(saved.plan)
    if suffix == ".html":
        from cedop_planner.pictures.report import report_text

        return report_text(saved)
    if suffix in MISSIONS:
        from cedop_planner.formats.plans.mission_files import qgc_plan_text, waypoints_text
        from cedop_planner.mission.build import build_mission

        mission = build_mission(saved.plan, saved.vehicle, saved.settings)
        return qgc_plan_text(mission) if suffix == ".plan" else waypoints_text(mission)
    from cedop_planner.formats.plans import maps

    texts = {".geojson": maps.geojson_text, ".kml": maps.kml_text, ".gpx": maps.gpx_text}
    return maps.kmz_bytes(saved) if suffix == ".kmz" else texts[suffix](saved)
