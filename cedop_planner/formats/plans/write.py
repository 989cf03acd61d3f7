"""Write a plan in the format that a file's suffix names."""

from collections.abc import Callable, Collection
from pathlib import PurePath

from cedop_planner.formats.atomic import FilePath, write_atomically
from cedop_planner.formats.plans.plan_file import plan_text
from cedop_planner.formats.plans.samples import samples_text, sensors_text
from cedop_planner.model.errors import InputError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.planning.saved_flights import SavedFlights
from cedop_planner.planning.saved_plan import SavedPlan

PICTURES = (".png", ".svg")
MISSIONS = (".plan", ".waypoints")
_MAPS = (".kml", ".kmz", ".gpx")
SUFFIXES = (".json", ".csv", ".sensors.csv", ".geojson", *_MAPS, *PICTURES, ".html", *MISSIONS)
#: These show several flights in one file. Each flight has a file of its own of the other kinds.
TOGETHER = (".geojson", ".kml", ".kmz", *PICTURES, ".html")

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


def write_flights(day: SavedFlights, path: FilePath) -> None:
    check_placed(path, day.problem)
    content: str | bytes
    if (suffix := suffix_of(path, TOGETHER)) in PICTURES:
        from cedop_planner.pictures.figure import figure_bytes, flights_figure

        content = figure_bytes(flights_figure(day), suffix)
    elif suffix == ".html":
        from cedop_planner.pictures.report.flights import flights_report_text

        content = flights_report_text(day)
    else:
        content = _map_content(day, suffix)
    write_atomically(path, content)


def numbered(path: str, number: int) -> str:
    """Return the name of one flight's file, such as plan-2.json."""
    cut = len(path) - len(suffix_of(path))
    return f"{path[:cut]}-{number}{path[cut:]}"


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
    if suffix == ".gpx":
        from cedop_planner.formats.plans.maps import gpx_text

        return gpx_text(saved)
    return _map_content(saved, suffix)


def _map_content(shown: SavedPlan | SavedFlights, suffix: str) -> str | bytes:
    from cedop_planner.formats.plans import maps

    if suffix == ".kmz":
        return maps.kmz_bytes(shown)
    return maps.kml_text(shown) if suffix == ".kml" else maps.geojson_text(shown)
