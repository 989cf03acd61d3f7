"""The report, in a real browser."""

import shutil

import pytest
from support.files import MARKUP_ID, hairpin_plan, sky_plan

from cedop_planner import Sensor
from cedop_planner.formats import SavedPlan, write_plan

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

    def open_report(plan, name=""):
        write_plan(SavedPlan(plan, name=name), tmp_path / "report.html")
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
        ["1", "007", "5", "collected", "0:08.0", "0 m"],
        ["2", MARKUP_ID, "2", "collected", "1:14.0", "10 m"],
        ["", "=1+1", "1", "left out", "", "120 m"],
        ["", "far", "9", "out of reach", "", "622.7 m"],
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
