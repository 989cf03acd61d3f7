import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cedop_planner.formats.tables import cells


@pytest.mark.parametrize(
    ("text", "hemispheres", "degrees"),
    [
        ("47°22'12\"N", "NS", 47.37),
        ("47° 22′ 12″ S", "NS", -47.37),
        ("N 47 22.2", "NS", 47.37),
        ("47:22:12", "NS", 47.37),
        ("47º22'12''n", "NS", 47.37),
        ("-0°30'", "NS", -0.5),
        ("8.54 E", "EW", 8.54),
        ("8,54°W", "EW", -8.54),
        ("−118.3", "EW", -118.3),
        ("47,371", "NS", 47.371),
        ("4.737E1", "NS", 47.37),
    ],
)
def test_angles_are_read_as_people_write_them(text, hemispheres, degrees):
    assert cells.angle(text, hemispheres) == degrees


@pytest.mark.parametrize("text", ["8.54 E", "-47 S", "47°75'", "47.5°10'", "N47S", "nan", "1e999"])
def test_a_doubtful_latitude_is_refused(text):
    with pytest.raises(cells.CellError):
        cells.angle(text, "NS")


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("12,5", None, 12.5),
        ("1,234.5", None, 1234.5),
        ("1.234,5", None, 1234.5),
        ("1\u00a0234,5", None, 1234.5),
        ("2'683'000", None, 2683000),
        ("1.500", None, 1.5),
        ("1.500", ",", 1500),
        ("1,500", ".", 1500),
        ("1,500", ",.", 1.5),
        ("1.500", ",.", 1.5),
    ],
)
def test_numbers_follow_the_decimal_mark(text, mark, value):
    assert cells.number(text, mark) == value


def test_an_ambiguous_number_is_not_guessed():
    with pytest.raises(cells.CellError, match=r"1\.500 or 1500"):
        cells.number("1,500", None)


def test_a_length_may_carry_its_unit():
    assert cells.length("30 m", unit=1000) == 30
    assert cells.length("1.5km") == 1500


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("0123456789.,-+eE '\"°NSW:", max_size=12))
def test_any_cell_gives_a_finite_number_or_a_cell_error(text):
    for read in (cells.length, lambda cell: cells.angle(cell, "NS")):
        try:
            value = read(text)
        except cells.CellError:
            continue
        assert abs(value) < float("inf")
