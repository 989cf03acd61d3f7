"""The report, in a real browser."""

import io
import math
import shutil
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from support.files import MARKUP_ID, ZURICH, hairpin_plan, sky_plan

from cedop_planner import Sensor
from cedop_planner.formats import SavedPlan, write_plan
from cedop_planner.model.vehicle import Vehicle

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        pytest.skip("there is no chromium on PATH")
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=executable)
        yield launched
        launched.close()


@pytest.fixture
def opened(browser, tmp_path):
    """Open a plan's report offline. Any request or script error fails the test."""
    context = browser.new_context(offline=True, viewport={"width": 1400, "height": 900})
    page, faults = context.new_page(), []
    page.on("pageerror", faults.append)
    page.on("request", lambda request: request.is_navigation_request() or faults.append(request))

    def open_report(plan, name="", **more):
        write_plan(SavedPlan(plan, name=name, **more), tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        page.wait_for_function("map.size !== undefined")
        return page

    yield open_report
    context.close()
    assert not faults


def pixel_of(page, x, y):
    box = page.locator("#map").bounding_box()
    across, down = page.evaluate(f"map.toScreen({x}, {y})")
    return box["x"] + across, box["y"] + down


def rows(page):
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.eval_on_selector_all("tbody tr", script)


def test_totals_and_outcomes_are_shown_and_ids_stay_text(opened):
    page = opened(hairpin_plan(), MARKUP_ID)
    totals = page.text_content("#totals")
    assert all(text in totals for text in ("7 of 17", "2 of 4 sensors", "957.1 m", "242.9 m"))
    assert rows(page) == [
        ["1", "007", "5", "collected", "0:08.0", "0:04.0", "0 m"],
        ["2", MARKUP_ID, "2", "collected", "1:14.0", "0:03.5", "10 m"],
        ["", "=1+1", "1", "left out", "", "0:00.0", "120 m"],
        ["", "far", "9", "out of reach", "", "0:00.0", "622.7 m"],
    ]
    page.mouse.move(*pixel_of(page, 200, 110))
    assert MARKUP_ID in page.text_content("#tip")
    assert page.text_content("h1") == MARKUP_ID
    assert page.locator("img").count() == 0


def test_the_map_pans_and_zooms_about_the_pointer(opened):
    page = opened(sky_plan())
    x, y = pixel_of(page, 200, -120)
    home = page.evaluate("map.scale")
    page.mouse.move(x, y)
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"map.scale > 1.5 * {home}")
    assert pixel_of(page, 200, -120) == pytest.approx((x, y), abs=2)
    page.mouse.down()
    page.mouse.move(x + 80, y - 50)
    page.mouse.up()
    assert pixel_of(page, 200, -120) == pytest.approx((x + 80, y - 50), abs=2)
    page.click("#zoom-fit")
    assert pixel_of(page, 200, -120) == pytest.approx((x, y))


def test_hovering_names_sensors_zones_and_the_budget_left(opened):
    page = opened(sky_plan())
    for place, text in [
        ((900, 500), "out of reach"),
        ((260, 50), "keep-out zone 'barn'"),
        ((300, 0), "of budget left"),
    ]:
        page.mouse.move(*pixel_of(page, *place))
        assert text in page.inner_text("#tip")
    page.hover("#budget", position={"x": 5, "y": 50})
    assert "1,200 m of budget left" in page.inner_text("#tip")


def test_a_long_table_is_paged_sorted_and_filtered(opened):
    sensors = [Sensor(f"n{i}", 9 * (i % 50), 9 * (i // 50), reward=i) for i in range(2100)]
    page = opened(hairpin_plan(sensors=sensors, airspeed=None))
    assert page.locator("tbody tr").count() == 2000
    page.click("#more")
    assert page.locator("tbody tr").count() == 2100
    page.fill("#search", "N209")
    page.dblclick("th.reward")
    assert [row[1] for row in rows(page)][:2] == ["n2099", "n2098"]
    page.fill("#search", "")
    page.select_option("#status", "collected")
    assert {r[3] for r in rows(page)} == {"collected"}


def test_an_empty_field_has_a_report(opened):
    page = opened(hairpin_plan(sensors=[]))
    assert "0 of 0 sensors" in page.text_content("#totals")


#: 10 km on a full battery.
WING = Vehicle(airspeed=10, turn_radius=25, capacity_wh=50, cruise_power_w=180)


def test_a_mission_is_shown_from_take_off_to_touchdown(opened):
    plan = hairpin_plan(origin=ZURICH, budget=4000)
    settings = {"vehicle": WING, "for_mission": True, "charge": 0.6}
    account = SavedPlan(plan, **settings).account
    page = opened(plan, **settings)
    left = f"{math.floor(600 - account.total / 10) / 10}%"
    assert account.extra > 500
    assert f"{left} at touchdown" in page.text_content("#totals")
    track = page.evaluate("plan.track")
    assert track[0][3:] == [4000, 0]
    assert track[-1][3:] == pytest.approx([account.spare, 0], abs=1e-3)
    assert "landing" in page.inner_text("#legend")
    page.hover(
        "#budget", position={"x": page.locator("#budget").bounding_box()["width"] - 3, "y": 50}
    )
    assert f"battery {left}" in page.inner_text("#tip")
    assert page.evaluate("plan.sensors[0].time") == pytest.approx((account.climb + 80) / 10)


def test_a_path_alone_does_not_pass_for_the_whole_flight(opened):
    page = opened(hairpin_plan(), vehicle=replace(WING, reserve=0.2), charge=0.32)
    assert "22.4% at the goal" in page.text_content("#totals")
    assert "below the reserve" in page.text_content("#cautions")


def test_coordinates_can_be_copied(opened):
    page = opened(hairpin_plan(origin=ZURICH))
    page.evaluate("() => { navigator.clipboard.writeText = async (text) => (window.held = text); }")
    page.click("#places button")
    assert page.evaluate("held") == "47.370000, 8.540000"
    page.click("#copy-rows")
    north, east = ZURICH.to_geographic(200, -120)
    assert f"'=1+1\t{north:.6f}\t{east:.6f}" in page.evaluate("held")
    far = list(map(float, ZURICH.to_geographic(9000, -7000)))
    assert page.evaluate("toDegrees(9000, -7000)") == pytest.approx(far, abs=1e-6)


class Tiles(BaseHTTPRequestHandler):
    """A map that is red north-east of the origin, and blue elsewhere."""

    def do_GET(self):
        import numpy as np
        from matplotlib.image import imsave

        zoom, x, y = map(int, self.path.split("/")[1:])
        across, down = np.meshgrid(*((tile + np.arange(256) / 256) / 2**zoom for tile in (x, y)))
        north = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * down))))
        is_red = (360 * across - 180 > ZURICH.longitude) & (north > ZURICH.latitude)
        imsave(picture := io.BytesIO(), np.dstack([is_red, 0 * down, ~is_red]))
        self.send_response(200)
        self.end_headers()
        self.wfile.write(picture.getvalue())

    def log_message(self, *_):
        pass


def test_the_base_map_lies_true_under_the_flight_and_may_fail(browser, tmp_path):
    from matplotlib.image import imread

    write_plan(hairpin_plan(origin=ZURICH), tmp_path / "report.html")
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server, browser.new_page() as page:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page.goto((tmp_path / "report.html").as_uri())
        page.fill("#tiles", f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}")
        page.check("#base-map")
        loaded = "[...map.base.tiles.values()]"
        page.wait_for_function(f"{loaded}.length && {loaded}.every((tile) => tile.naturalWidth)")
        page.evaluate("map.draw()")
        shot = imread(io.BytesIO(page.locator("#map").screenshot()))
        for x, y, is_red in [(8, 300, True), (-8, 300, False), (700, 8, True), (700, -8, False)]:
            across, down = map(round, page.evaluate(f"map.toScreen({x}, {y})"))
            assert (shot[down, across, 0] > shot[down, across, 2]) == is_red
        server.shutdown()
        server.server_close()
        page.evaluate("map.zoom(4)")
        page.wait_for_function("byId('credit').textContent.startsWith('No base map')")
