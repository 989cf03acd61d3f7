import io
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from matplotlib.text import Text
from support.files import hairpin_plan, sky_plan

from cedop_planner import Sensor
from cedop_planner.pictures import palette
from cedop_planner.pictures.figure import figure_bytes, plan_figure
from cedop_planner.planning.saved_plan import SavedPlan


def texts(figure):
    return {text.get_text() for text in figure.findobj(Text)}


def test_the_picture_names_all_that_it_shows():
    shown = texts(plan_figure(SavedPlan(sky_plan(), name="farm.csv")))
    assert shown >= {"farm.csv: reward 7 of 17", "wind 3 m/s from 270°", "200 m", "reward"}
    assert shown >= {"path", "start", "goal", "collected", "missed", "required", "range"}
    assert shown >= {"keep out", "fence", "clearance"}


def test_things_are_drawn_where_they_are():
    figure = plan_figure(SavedPlan(sky_plan()))
    pixels = imread(io.BytesIO(figure_bytes(figure, ".png")))

    def colour_at(x, y):
        across, up = figure.axes[0].transData.transform((x, y))
        return pytest.approx(tuple(pixels[int(len(pixels) - up), int(across), :3]), abs=0.04)

    assert colour_at(200, 124) == to_rgb(palette.DISC)
    assert colour_at(212, -110) == to_rgb(palette.MISSED_DISC)
    assert colour_at(0, 0) == to_rgb(palette.START)
    assert colour_at(260, 50) == (0.98, 0.9, 0.91)
    assert colour_at(188, 46) == (1, 1, 1)


def test_a_small_flight_in_a_large_field_fills_the_view():
    figure = plan_figure(
        SavedPlan(hairpin_plan(sensors=[Sensor("a", 9, 9), Sensor("b", 50_000, 0)]))
    )
    assert np.ptp(figure.axes[0].get_xlim()) < 1500
    assert any("1 not in view" in text for text in texts(figure))


def test_odd_names_are_drawn_as_text_and_the_same_each_time():
    plan = hairpin_plan(sensors=[Sensor(r"$\frac$ <b>--\x07", 9, 9), Sensor("水\x07", 200, 50)])
    first, second = (
        figure_bytes(plan_figure(SavedPlan(plan, name=r"$\x$")), ".svg") for _ in range(2)
    )
    assert ElementTree.fromstring(first).tag.endswith("svg")
    assert first == second


def test_a_range_far_beyond_the_view_is_drawn():
    figure = plan_figure(SavedPlan(hairpin_plan(sensors=[Sensor("satellite", 9, 9, radius=1e8)])))
    pixels = imread(io.BytesIO(figure_bytes(figure, ".png")))
    assert np.median(pixels[..., :3], axis=(0, 1)) == pytest.approx(to_rgb(palette.DISC), abs=0.01)
