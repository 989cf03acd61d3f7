import pytest
from support.files import sky_plan

from cedop_planner.cli import picture_process
from cedop_planner.formats import SavedPlan
from cedop_planner.formats.plans.write import picture_bytes


@pytest.fixture(autouse=True)
def second_core(monkeypatch):
    monkeypatch.setattr(picture_process, "_would_help", lambda: True)


def test_the_second_process_draws_the_same_pictures(monkeypatch):
    saved = SavedPlan(sky_plan())
    monkeypatch.setattr(picture_process, "picture_bytes", None)
    with picture_process.drawing_for(["a.png", "b.svg"]) as draw:
        for suffix in (".png", ".svg"):
            assert draw(saved, suffix) == picture_bytes(saved, suffix)


def test_the_picture_is_drawn_even_if_the_second_process_dies(monkeypatch):
    saved = SavedPlan(sky_plan())
    monkeypatch.setattr(picture_process, "_SCRIPT", "raise SystemExit(1)")
    with picture_process.drawing_for(["a.png"]) as draw:
        assert draw(saved, ".png") == picture_bytes(saved, ".png")


def test_no_process_starts_without_a_picture(monkeypatch):
    monkeypatch.setattr(picture_process, "_start", None)
    with picture_process.drawing_for(["a.json"]) as draw:
        assert draw is picture_bytes
