import pytest
from support.px4.bench import CONFIG, HOME, Bench

from cedop_planner.autopilot.link.connection import Link
from cedop_planner.cli.main import main
from cedop_planner.mission.items import CIRCLES, Item, MavFrame


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("upload")
    options = ["--params", str(CONFIG / "gz_rc_cessna.yaml"), "--origin", "{},{}".format(*HOME)]
    outputs = ["-o", str(folder / "plan.json"), "-o", str(folder / "mission.plan")]
    assert main(["plan", "demo", "--budget", "4000", "--iterations", "20", *options, *outputs]) == 0
    return folder


@pytest.fixture
def bench():
    with Bench() as bench:
        yield bench


def upload(bench, path, *options):
    return main(["upload", str(path), "--address", bench.address, *options])


def test_a_saved_plan_and_its_export_upload_the_same_mission_without_arming(bench, folder, capsys):
    px4 = bench.px4()
    assert upload(bench, folder / "plan.json") == 0
    assert f"Uploaded {len(px4.store.items)} items" in capsys.readouterr().out
    assert upload(bench, folder / "mission.plan") == 0
    first, second = ([(i.command, i.x, i.y, i.z) for i in items] for items in px4.store.uploads)
    assert first == second
    assert (px4.valid, px4.requests) == (True, [])


def test_each_refusal_says_why(bench, folder, capsys):
    def refused(status, text, *options, name="plan.json"):
        assert upload(bench, folder / name, *options) == status
        assert text in capsys.readouterr().err

    refused(1, "no heartbeat on udpin://", "--timeout", "0.1")
    refused(2, "give HOST:PORT", "--address", "14540")
    refused(2, "uploaded as it is", "--altitude", "30", name="mission.plan")
    refused(2, "give a .json or .plan", name="mission.waypoints")
    (folder / "other.plan").write_text("[]")
    refused(2, "not a QGroundControl plan", name="other.plan")
    refused(3, "item limit rule", "--set", "mission.max_items=5")
    px4 = bench.px4(speed=5)
    px4.parameters["FW_LND_ANG"] = 5.0
    refused(1, "steeper than FW_LND_ANG")
    px4.armed = True
    refused(1, "the aircraft is armed")


def test_both_files_set_the_zones_as_a_geofence_beside_the_users_own(bench, tmp_path):
    (tmp_path / "zones.csv").write_text("x,y,radius\n500,-150,60\n")
    options = ["--params", str(CONFIG / "gz_x500.yaml"), "--origin", "{},{}".format(*HOME)]
    options += ["--keep-out", str(tmp_path / "zones.csv"), "--iterations", "5"]
    files = [tmp_path / "plan.json", tmp_path / "mission.plan"]
    assert main(["plan", "demo", *options, "-o", str(files[0]), "-o", str(files[1])]) == 0
    px4 = bench.px4("multicopter")
    with Link(bench.address) as link:
        link.connect(30)
        link.upload_fence([Item(CIRCLES[0], MavFrame.GLOBAL, (5000, 0, 0, 0), *HOME)])
    for file in files:
        assert upload(bench, file) == 0
        assert [(item.command, item.param1) for item in px4.store.fence] == [
            (5003, 5000),
            (5004, 60),
        ]
