"""The files that `-o` asks for."""

import argparse
import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from cedop_planner.cli.options import values
from cedop_planner.formats.atomic import check_writable
from cedop_planner.formats.plans import write
from cedop_planner.model.errors import CedopError, InputError
from cedop_planner.model.plan import MAX_SAMPLES, Plan
from cedop_planner.model.problem import Problem
from cedop_planner.model.values import rounded_up
from cedop_planner.planning.saved_plan import SavedPlan


@dataclass(frozen=True)
class OutputOptions:
    paths: list[str]
    sample_step: float | None = None

    @staticmethod
    def add_to(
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
                type=lambda text: values.positive(str(values.quantity(text, "m"))),
                metavar="M",
                help="the most distance between rows of a .csv (a tenth of the turn radius)",
            )

    @classmethod
    def of(cls, args: argparse.Namespace) -> "OutputOptions":
        return cls(args.output, vars(args).get("sample_step"))

    @property
    def has_mission(self) -> bool:
        return any(write.suffix_of(path) in write.MISSIONS for path in self.paths)

    def without_holds(self, plan: Plan) -> list[str]:
        """Warn of each file that could be flown, and has no way to say where to wait."""
        return [
            f"{path} has the path but not its holds: fly from a .json, .plan or .waypoints file"
            for path in self.paths
            if plan.holds and write.suffix_of(path) in (".csv", ".gpx", ".kml", ".kmz", ".geojson")
        ]

    def check(self, inputs: Sequence[str], suffixes: Collection[str] = write.SUFFIXES) -> None:
        """Refuse, before any long work, each output that could not be written afterwards."""
        for path in self.paths:
            write.suffix_of(path, suffixes)
            check_writable(path, inputs)

    def check_suits(self, problem: Problem, longest: float) -> None:
        """Refuse a format that the problem cannot give, or too many samples on so long a path."""
        for path in self.paths:
            write.check_placed(path, problem)
        step = self.sample_step
        if step and longest / step > MAX_SAMPLES and ".csv" in map(write.suffix_of, self.paths):
            raise InputError(
                f"--sample-step {step:g} could give more than the limit of {MAX_SAMPLES:,} path "
                f"samples: use {rounded_up(1.1 * longest / MAX_SAMPLES)} or more"
            )

    def write_all(
        self, saved: SavedPlan, draw: write.DrawPicture = write.picture_bytes
    ) -> tuple[dict[str, str], CedopError | None]:
        """Write every file that can be, so that one failure loses no other.

        Returns rows for the summary, and the first failure.
        """
        rows, written, failure = {}, [], None
        for path in {os.path.realpath(path): path for path in self.paths}.values():
            try:
                write.write_saved(saved, path, self.sample_step, draw)
            except CedopError as error:
                failure = failure or error
            else:
                written.append(path)
        if OutputOptions(written).has_mission:
            from cedop_planner.mission.build import build_mission

            rows["Mission"] = build_mission(saved.plan, saved.vehicle, saved.settings).summary()
        if written:
            rows["Wrote"] = ", ".join(written)
        return rows, failure
