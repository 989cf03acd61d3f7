"""`cedop upload`: put a plan's mission on PX4, without ROS."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from cedop_planner.autopilot.errors import LinkError, RefusedError
from cedop_planner.autopilot.link.connection import DEFAULT_ADDRESS, Link
from cedop_planner.autopilot.link.transfer import check_vehicle, store_mission
from cedop_planner.cli import terminal
from cedop_planner.cli.options import values
from cedop_planner.cli.options.saved_plan import SavedPlanOptions
from cedop_planner.formats.source import reading
from cedop_planner.mission.errors import MissionError
from cedop_planner.mission.geofence import Geofence, geofence_from, geofence_of
from cedop_planner.mission.items import Item
from cedop_planner.mission.preflight import check_first_waypoint, check_items
from cedop_planner.mission.settings import RANGES, MissionSettings
from cedop_planner.model.errors import InputError
from cedop_planner.pictures import wording


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "upload",
        help="upload a plan to PX4 as a mission",
        description="Check a saved plan (.json) or a QGroundControl mission (.plan), upload it to "
        "PX4 with its zones as a geofence, read both back and compare. It keeps a geofence of "
        "your own, and never arms or changes mode.",
    )
    SavedPlanOptions.add_to(parser)
    parser.add_argument(
        "--address",
        default=DEFAULT_ADDRESS,
        help="HOST:PORT to listen on over UDP, or a MAVSDK URL (%(default)s)",
    )
    parser.add_argument(
        "--timeout",
        type=values.positive,
        default=15.0,
        metavar="S",
        help="how long to wait for a heartbeat, and to retry a broken transfer (15)",
    )
    parser.set_defaults(run=lambda args: run(SavedPlanOptions.of(args), args.address, args.timeout))


def run(source: SavedPlanOptions, address: str, timeout: float) -> int:
    suffix = Path(source.path).suffix.lower()
    if suffix == ".waypoints":
        raise InputError(
            f"{source.path} does not say what airframe it is for: give a .json or .plan"
        )
    read_items = _qgc_mission(source) if suffix == ".plan" else _saved_mission(source)
    with Link(address) as link, ThreadPoolExecutor(1) as pool:
        terminal.announce(f"waiting for PX4 on {link.url}")
        link.connect(timeout)
        items, fence, airframe = read_items(link)
        _check_aircraft(link, items, airframe)
        # MAVSDK's transfers cannot be interrupted on the thread that makes them.
        stopped: list[bool] = []
        job = pool.submit(
            store_mission, link, items, fence=fence, patience=timeout, give_up=lambda: bool(stopped)
        )
        try:
            warning = job.result()
        except KeyboardInterrupt:
            stopped.append(True)
            link.cancel_transfer()
            raise
    if warning:
        terminal.warn(warning)
    terminal.say(f"Uploaded {len(items)} items, and read the same back. PX4 is not armed.")
    return 0


class _Upload(NamedTuple):
    items: Sequence[Item]
    fence: Callable[[int], Geofence]
    airframe: str


_Reader = Callable[[Link], _Upload]


def _saved_mission(source: SavedPlanOptions) -> _Reader:
    from cedop_planner.mission.build import build_mission

    saved = source.read()
    mission = build_mission(saved.plan, saved.vehicle, saved.settings)
    terminal.say(f"Mission: {mission.summary()}")
    if saved.plan.profile:
        start = wording.place(saved.plan.problem.start, saved.plan.problem.origin)
        terminal.warn(f"its heights count from the ground at {start}: take off from nowhere else")
    return lambda _: _Upload(mission.items, partial(geofence_of, mission), saved.vehicle.airframe)


def _qgc_mission(source: SavedPlanOptions) -> _Reader:
    """MAVSDK imports a file only once it has an autopilot."""
    from cedop_planner.formats.plans.mission_files import qgc_airframe

    if source.settings.typed.keys() & {"origin", "altitude", "airspeed", "airframe"}:
        raise InputError("a .plan is uploaded as it is: to change it, upload the saved .json")
    # The file does not say what slope it was made for, so that is left to PX4 unless it is given.
    slope = "mission.landing_slope_deg"
    settings = MissionSettings.from_parameters(
        {slope: RANGES[slope][1]} | source.settings.parameters()
    )
    with reading(source.path) as file:
        text = file.text()
        airframe = qgc_airframe(text)

    def read(link: Link) -> _Upload:
        items, fence = link.read_qgc_plan(text)
        check_items(items, airframe, settings)
        return _Upload(items, partial(geofence_from, fence), airframe)

    return read


def _check_aircraft(link: Link, items: Sequence[Item], airframe: str) -> None:
    link.telemetry.wait(lambda state: state.fix, 1.0)
    state = link.telemetry.state
    if not state.connected:
        raise LinkError(link.silence())
    check_vehicle(link, airframe)
    if state.armed:
        raise RefusedError("the aircraft is armed, and this mission takes off: disarm it first")
    if state.fix:
        try:
            check_first_waypoint(items, (state.fix.latitude, state.fix.longitude))
        except MissionError as error:
            # It may yet be carried to the field.
            terminal.warn(error.reason)
