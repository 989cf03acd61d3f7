import csv
import json
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from support.files import MARKUP_ID, ZURICH, hairpin_plan, sky_plan

import cedop_planner as cp
from cedop_planner.formats import SavedPlan, read_field, write_plan
from cedop_planner.formats.plans.write import MISSIONS, SUFFIXES
from cedop_planner.geometry.projection import Origin
from cedop_planner.model.vehicle import Vehicle


def text_of(plan, path, **options):
    write_plan(plan, path, **options)
    return path.read_text()


def test_csv_samples_run_from_start_to_goal_within_the_step(tmp_path):
    header, *lines = text_of(hairpin_plan(), tmp_path / "p.csv", sample_step=7).splitlines()
    samples = np.loadtxt(lines, delimiter=",")
    assert header == "x,y,heading"
    assert samples[[0, -1], :2].tolist() == [[0, 0], [0, 100]]
    assert np.hypot(*np.diff(samples[:, :2], axis=0).T).max() <= 7


def test_geographic_samples_add_latitude_and_longitude(tmp_path):
    header, first, *_ = text_of(sky_plan(), tmp_path / "p.csv").splitlines()
    assert header == "x,y,heading,lat,lon"
    assert list(map(float, first.split(","))) == [0, 0, 0, 47.37, 8.54]


def test_the_sensor_table_gives_each_outcome_and_keeps_ids_as_text(tmp_path):
    rows = csv.DictReader(text_of(hairpin_plan(), tmp_path / "p.sensors.csv").splitlines())
    assert [(row["id"], row["status"], row["arrival_s"], row["closest_m"]) for row in rows] == [
        ("007", "collected", "8.0", "0.0"),
        (MARKUP_ID, "collected", "73.976", "10.0"),
        ("'=1+1", "left out", "", "120.0"),
        ("far", "out of reach", "", "622.681"),
    ]


def test_geojson_is_longitude_first(tmp_path):
    features = json.loads(text_of(sky_plan(), tmp_path / "p.geojson"))["features"]
    roles = [feature["properties"]["role"] for feature in features]
    assert roles == ["path", "start", "goal", *["sensor"] * 4, *["zone"] * 3]
    assert features[0]["geometry"]["coordinates"][0] == [8.54, 47.37]


def test_geojson_is_cut_at_the_180th_meridian(tmp_path):
    plan = hairpin_plan(origin=Origin(-16.8, 179.998))
    geometry = json.loads(text_of(plan, tmp_path / "p.geojson"))["features"][0]["geometry"]
    assert geometry["type"] == "MultiLineString"
    assert [np.ptp(part, axis=0)[0] < 0.01 for part in geometry["coordinates"]] == [True] * 3


def test_kml_keeps_ids_as_text(tmp_path):
    sensors = [cp.Sensor(MARKUP_ID, 0, 0), cp.Sensor("bell\x07]]>", 9, 9)]
    root = ElementTree.fromstring(
        text_of(hairpin_plan(sensors=sensors, origin=ZURICH), tmp_path / "p.kml")
    )
    names = [name.text for name in root.findall(".//{*}Placemark/{*}name")]
    assert names == ["path", "start", "goal", MARKUP_ID, "bell]]>"]


@pytest.mark.parametrize("name", ["p.kml", "p.plan", "p.waypoints"])
def test_formats_in_degrees_need_an_origin(tmp_path, name):
    with pytest.raises(cp.InputError, match="--origin"):
        write_plan(hairpin_plan(), tmp_path / name)


def test_an_unknown_suffix_lists_the_known_ones(tmp_path):
    with pytest.raises(cp.InputError, match=r"\.json.*\.html"):
        write_plan(hairpin_plan(), tmp_path / "p.pdf")


@pytest.mark.parametrize("suffix", sorted(set(SUFFIXES) - set(MISSIONS)))
def test_a_flight_that_goes_nowhere_over_no_sensors_is_written(tmp_path, suffix):
    problem = cp.Problem([], start=(0, 0), budget=0, turn_radius=0, origin=ZURICH)
    write_plan(cp.Plan(problem, cp.Path([(0, 0, 0, 0, 0)])), tmp_path / f"p{suffix}")
    assert (tmp_path / f"p{suffix}").stat().st_size > 40


def test_kml_and_kmz_show_the_flight_at_its_height(tmp_path):
    vehicle = Vehicle(airspeed=10, turn_radius=25, altitude=70)
    saved = SavedPlan(hairpin_plan(origin=ZURICH, budget=4000), vehicle, for_mission=True)
    text = text_of(saved, tmp_path / "plan.kml")
    write_plan(saved, tmp_path / "plan.kmz")
    assert zipfile.ZipFile(tmp_path / "plan.kmz").read("doc.kml").decode() == text
    lines = ElementTree.fromstring(text).findall(".//{*}LineString")
    assert {line.findtext("{*}altitudeMode") for line in lines} == {"relativeToGround"}
    path, climb, landing = (
        [float(point.split(",")[2]) for point in line.findtext("{*}coordinates").split()]
        for line in lines
    )
    assert (set(path), climb[0], climb[-1], landing[0], landing[-1]) == ({70}, 0, 70, 70, 0)


def test_gpx_holds_the_sensors_and_the_track(tmp_path):
    plan = hairpin_plan(origin=ZURICH)
    root = ElementTree.fromstring(text_of(plan, tmp_path / "plan.gpx"))
    end = root.findall(".//{*}trkpt")[-1]
    assert np.array(ZURICH.to_local(float(end.get("lat")), float(end.get("lon")))) == pytest.approx(
        (0, 100), abs=1e-3
    )
    sensors = read_field(tmp_path / "plan.gpx", origin=ZURICH).sensors
    assert [s.id for s in sensors] == [s.id for s in plan.problem.sensors]
    assert np.array([(s.x, s.y) for s in sensors]) == pytest.approx(
        plan.problem.positions, abs=1e-3
    )
