"""`cedop review`: judge a flight by PX4's own log."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cedop_planner.cli import terminal
from cedop_planner.cli.options.outputs import OutputOptions
from cedop_planner.formats.atomic import write_atomically
from cedop_planner.formats.plans.plan_file import read_plan
from cedop_planner.pictures import wording
from cedop_planner.planning.saved_plan import SavedPlan

if TYPE_CHECKING:
    from cedop_planner.mission.review import Review

_PICTURES = (".png", ".svg")


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "review",
        help="compare a PX4 log with its plan",
        description="Draw the flown track over the plan, and list what was really collected, the "
        "tracking error, and the margin and turn radius to set next time. Without -o, the picture "
        "is LOG-review.png in the current folder.",
    )
    parser.add_argument("plan", metavar="PLAN", help="the .json file that was flown")
    parser.add_argument("log", metavar="LOG", help="PX4's .ulg file of the flight")
    OutputOptions.add_to(parser, _PICTURES)
    parser.set_defaults(run=lambda args: run(args.plan, args.log, OutputOptions.of(args)))


def run(plan: str, log: str, given: OutputOptions) -> int:
    from cedop_planner.formats.flight_log import read_flight_log
    from cedop_planner.mission.review import Review
    from cedop_planner.pictures.figure import figure_bytes
    from cedop_planner.pictures.review import review_figure

    outputs = given.paths or [f"{Path(log).stem}-review.png"]
    OutputOptions(outputs).check([plan, log], _PICTURES)
    saved = read_plan(plan)
    review = Review(saved.plan, saved.vehicle.airframe, read_flight_log(log))
    rows = _rows(review, saved)
    terminal.say_rows(rows)
    details = "  ·  ".join(rows[name] for name in ("Flight time", "Tracking") if name in rows)
    figure = review_figure(review, f"Reward {rows['Reward']}", details)
    for path in outputs:
        write_atomically(path, figure_bytes(figure, Path(path).suffix))
    terminal.say(f"Wrote {', '.join(outputs)}")
    return 0


def _rows(review: "Review", saved: SavedPlan) -> dict[str, str]:
    plan, flight, problem = review.plan, review.flight, review.plan.problem
    missed = [f"{sensor.id} (by {short:.1f} m)" for sensor, short in review.missed]
    missed += [f"{s.id} ({stay:.1f} of {s.dwell:g} s)" for s, stay in review.too_brief]
    collected = [sensor.id for sensor in review.collected]
    airspeed = problem.airspeed or saved.vehicle.airspeed
    planned = saved.account.total / airspeed if airspeed else None
    flown, promised = wording.amount(review.reward), wording.amount(plan.reward)
    rows = {
        "Reward": f"{flown} flown, of {promised} planned",
        "Collected": ", ".join(collected) or "none",
        "Missed": ", ".join(missed) or "none of those planned",
        "Flight time": wording.duration(flight.seconds)
        + (f" flown, of {wording.duration(planned)} planned" if planned else ""),
    }
    if timed := [
        pair
        for pair in zip(problem.sensors, review.stays, strict=True)
        if pair[0].dwell and pair[1]
    ]:
        rows["In range"] = ", ".join(f"{s.id} {stay:.1f} of {s.dwell:g} s" for s, stay in timed)
    if not math.isnan(flight.charge):
        rows["Battery"] = f"{flight.charge:.0%} left; the reserve is {saved.vehicle.reserve:.0%}"
    if problem.airspace:
        rows["Zones"] = f"BREACHED {review.breach.label}" if review.breach else "respected"
    rows["End"] = _ending(review)
    if review.followed < 0.99:
        rows["Followed"] = f"{review.followed:.0%} of the path; the figures below are for that part"
    if review.followed:
        rows["Tracking"] = (
            f"{review.errors.mean():.1f} m off the path on average, {review.errors.max():.1f} m "
            "at most"
        )
        rows["Next time"] = (
            f"--tracking-margin {review.margin:g} (was {problem.tracking_margin:.3g}), "
            f"--turn-radius {review.turn_radius:.3g} (was {problem.turn_radius:.3g})"
        )
    return rows


def _ending(review: "Review") -> str:
    flight, where = review.flight, f"{review.distance_from_goal:.0f} m from the goal"
    ending = f"landed {where}" if flight.landed else f"the log ends in the air, {where}"
    return ending + ", and disarmed" * flight.disarmed + ", after a failsafe" * flight.failsafe
