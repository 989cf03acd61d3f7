import json
import re

import numpy as np
import pytest
from support.commands import cedop, planned

pytest.importorskip("rasterio")
pytestmark = pytest.mark.usefixtures("folder")

HILLS = "hills.csv --terrain hills.tif --start 47.3977,8.5441 --budget 7000 --ceiling 120"
COPTER = f"{HILLS} --airframe multicopter --turn-radius 0 --airspeed 10"


@pytest.fixture(autouse=True)
def _example(folder):
    cedop("example hills.csv hills.tif")


def test_a_plan_over_the_example_is_written_with_its_heights_and_checked_from_the_file(folder):
    _, plan = planned(f"{COPTER} -o path.csv -o path.kml")
    rows = np.genfromtxt("path.csv", delimiter=",", names=True)
    above = rows["altitude"] - rows["ground"]
    assert (plan["version"], above.min() >= 50, above.max() <= 120) == (2, True, True)
    assert np.ptp(rows["ground"]) > 30
    kml = re.search(r"absolute<.*?<coordinates>(.*?)<", (folder / "path.kml").read_text(), re.S)[1]
    top = max(float(point.split(",")[2]) for point in kml.split())
    assert top == pytest.approx(rows["altitude"].max(), abs=1)

    (folder / "hills.tif").unlink()
    assert cedop("check plan.json").status == 0
    assert "plan again" in cedop("export plan.json --altitude 30 -o low.csv").err
    for row in plan["profile"]:
        row["altitude"] -= 5
    (folder / "plan.json").write_text(json.dumps(plan))
    result = cedop("check plan.json")
    assert (result.status, "below the altitude" in result.err) == (1, True)
    plan["terrain"]["ground"][0]["high"]["data"] = "AAAA"
    (folder / "plan.json").write_text(json.dumps(plan))
    assert "damaged" in cedop("check plan.json").err


def test_the_picture_and_the_report_show_the_relief_and_the_profile(folder):
    planned(f"{COPTER} -o plan.svg -o plan.html")
    picture, report = ((folder / f"plan.{kind}").read_text() for kind in ("svg", "html"))
    assert ("<image" in picture, "above the sea" in picture) == (True, True)
    assert ('id="profile"' in report, '"relief":{"image"' in report) == (True, True)


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--start 47.45,8.5441", 3, "N47E008"),
        ("--ceiling 52", 2, "at least 55 m"),
        ("--altitude 0", 2, "altitude"),
        ("--terrain hills.csv", 2, "no elevation file"),
    ],
)
def test_what_cannot_clear_the_ground_is_refused(options, status, message):
    result = cedop(f"plan {COPTER} {options}")
    assert (result.status, message in result.err) == (status, True)
