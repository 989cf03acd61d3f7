import pytest
from support.files import sky_plan

from cedop_planner.cli import picture_process as painter
from cedop_planner.formats import SavedPlan
from cedop_planner.formats.plans.write import picture_bytes


@pytest.fixture(autouse=True)
def second_core(monkeypatch):
    monkeypatch.setattr(painter, "_would_help", lambda: True)


def test_the_second_process_draws_the_same_pictures(monkeypatch):
    saved = SavedPlan(sky_plan())
    monkeypatch.setattr(painter, "picture_bytes", None)
    with painter.painter_for(["a.png", "b.svg"]) as paint:
        for suffix in (".png", ".svg"):
            assert paint(saved, suffix) == picture_bytes(saved, suffix)


def test_the_picture_is_drawn_even_if_the_second_process_dies(monkeypatch):
    saved = SavedPlan(sky_plan())
    monkeypatch.setattr(painter, "_SCRIPT", "raise SystemExit(1)")
    with painter.painter_for(["a.png"]) as paint:
        assert paint(saved, ".png") == picture_bytes(saved, ".png")


def test_no_process_starts_without_a_picture(monkeypatch):
    monkeypatch.setattr(painter, "_start", None)
    with painter.painter_for(["a.json"]) as paint:
        assert paint is picture_bytes
