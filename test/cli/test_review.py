import numpy as np
import pytest
from support.px4.logs import FLIGHTS

from cedop_planner.cli.main import main

pyulog = pytest.importorskip("pyulog")

PLAN, LOG = FLIGHTS / "rc_cessna.json", FLIGHTS / "rc_cessna.ulg"


def changed_log(path, change):
    """Write the real log, with a change to the columns of each topic."""
    log = pyulog.ULog(str(LOG))
    for topic in log.data_list:
        topic.data = change(topic.name, {name: np.array(v) for name, v in topic.data.items()})
    log.write_ulog(str(path))
    return path


def review(capsys, log, *options):
    assert main(["review", str(PLAN), str(log), *options]) == 0
    return " ".join(capsys.readouterr().out.split())


def test_a_real_flight_is_judged_and_drawn(folder, capsys):
    said = review(capsys, LOG)
    for fact in (
        "Reward 188 flown, of 188 planned",
        "Missed none",
        "Flight time 5 min 15 s flown",
        "21% left; the reserve is 20%",
        "landed 45 m from the goal, and disarmed Tracking 2.5 m off the path on average",
        "--tracking-margin 10 (was 10)",
    ):
        assert fact in said
    assert (folder / "rc_cessna-review.png").read_bytes().startswith(b"\x89PNG")


def test_a_track_beside_the_plan_misses_sensors_and_asks_for_more_margin(folder, capsys):
    def shift(name, columns):
        return columns | {"lat": columns["lat"] + 20 / 111_200} if "lat" in columns else columns

    said = review(capsys, changed_log(folder / "beside.ulg", shift), "-o", "beside.svg")
    assert 20 <= int(said.partition("--tracking-margin ")[2].split()[0]) <= 30
    assert ("188 flown" in said, "(by " in said) == (False, True)
    assert "planned, not collected" in (folder / "beside.svg").read_text()


def test_a_log_that_ends_in_the_air_says_so(folder, capsys):
    def cut(name, columns):
        return {key: values[columns["timestamp"] < 150e6] for key, values in columns.items()}

    said = review(capsys, changed_log(folder / "cut.ulg", cut))
    assert "the log ends in the air" in said
    assert "of the path; the figures below are for that part" in said


def test_each_unusable_log_says_why(folder, capsys):
    def grounded(name, columns):
        return columns | {"landed": columns["landed"] | 1} if "landed" in columns else columns

    def elsewhere(name, columns):
        return columns | {"lat": columns["lat"] + 1} if "lat" in columns else columns

    for log, reason in (
        ("none.ulg", "it cannot be read"),
        (PLAN, "it is not a PX4 log"),
        (changed_log(folder / "parked.ulg", grounded), "never took off"),
        (changed_log(folder / "far.ulg", elsewhere), "111 km from the plan's start"),
    ):
        assert main(["review", str(PLAN), str(log)]) == 2
        assert reason in capsys.readouterr().err
