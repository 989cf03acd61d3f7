"""The files that `-o` asks for."""

import argparse
import os
from collections.abc import Collection, Sequence

from cedop_planner.cli import arguments
from cedop_planner.formats.atomic import check_writable
from cedop_planner.formats.plans import write as outputs
from cedop_planner.model import values
from cedop_planner.model.errors import CedopError, InputError
from cedop_planner.model.plan import MAX_SAMPLES
from cedop_planner.planning.saved_plan import SavedPlan


def add_output_option(
    parser: argparse.ArgumentParser, suffixes: Collection[str], *, required: bool = False
) -> None:
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        required=required,
        metavar="FILE",
        help=f"a file to write, by its suffix: {' '.join(suffixes)}; may be repeated",
    )
    if ".json" in suffixes:
        parser.add_argument(
            "--sample-step",
            type=arguments.positive,
            metavar="M",
            help="the most distance between rows of a .csv (a tenth of the turn radius)",
        )


def check_outputs(paths: Sequence[str], inputs: Sequence[str], suffixes: Collection[str]) -> None:
    """Refuse, before any long work, each output that could not be written afterwards."""
    for path in paths:
        outputs.suffix_of(path, suffixes)
        check_writable(path, inputs)


def check_sample_step(args: argparse.Namespace, longest: float) -> None:
    """Refuse a step that would give too many samples on a path of this length."""
    wanted = args.sample_step and any(outputs.suffix_of(path) == ".csv" for path in args.output)
    if wanted and longest / args.sample_step > MAX_SAMPLES:
        raise InputError(
            f"--sample-step {args.sample_step:g} could give more than the limit of "
            f"{MAX_SAMPLES:,} path samples: use {values.rounded_up(1.1 * longest / MAX_SAMPLES)} "
            "or more"
        )


def wants_mission(args: argparse.Namespace) -> bool:
    return any(outputs.suffix_of(path) in outputs.MISSIONS for path in args.output)


def write_outputs(
    saved: SavedPlan, args: argparse.Namespace, paint: outputs.Painter = outputs.picture_bytes
) -> tuple[dict[str, str], CedopError | None]:
    """Write every file that can be, so that one failure loses no other.

    Returns rows for the summary, and the first failure.
    """
    rows, written, failure = {}, [], None
    for path in {os.path.realpath(path): path for path in args.output}.values():
        try:
            outputs.write_saved(saved, path, args.sample_step, paint)
        except CedopError as error:
            failure = failure or error
        else:
            written.append(path)
    if any(outputs.suffix_of(path) in outputs.MISSIONS for path in written):
        from cedop_planner.mission.build import build_mission

        rows["Mission"] = build_mission(saved.plan, saved.vehicle, saved.settings).summary()
    if written:
        rows["Wrote"] = ", ".join(written)
    return rows, failure
