import io

import numpy as np
import pytest
from PIL import Image, ImageColor

from benchmarks.trials import disturbed
from cedop_planner import InputError
from cedop_planner.sim import animation, picture


@pytest.fixture(scope="module")
def loop():
    return disturbed(0, 20).loop


def test_the_picture_shows_both_plans_and_the_track(loop, tmp_path):
    picture.write_mission_picture(loop.record, tmp_path / "mission.svg")
    text = (tmp_path / "mission.svg").read_text()
    assert all(label in text for label in ("first plan", "replanned", "flown", "collected"))


def test_a_flight_that_never_began_is_drawn(loop, tmp_path):
    record = loop.record._replace(plans=loop.plans[:1], track=[], collected=[])
    picture.write_mission_picture(record, tmp_path / "mission.png")
    pixels = np.asarray(Image.open(tmp_path / "mission.png").convert("RGB"))
    assert (pixels == ImageColor.getrgb(picture._FIRST_PLAN)).all(axis=2).sum() > 500


def test_another_format_is_refused(loop, tmp_path):
    with pytest.raises(InputError, match=r"\.png"):
        picture.write_mission_picture(loop.record, tmp_path / "mission.doc")


def test_the_animation_has_a_frame_for_each_plan_and_the_arrival(loop):
    gif = Image.open(io.BytesIO(animation.animation(loop, frame_count=0)))
    assert gif.n_frames == len(loop.plans) + 1
