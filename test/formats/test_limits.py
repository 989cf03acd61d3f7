import zipfile

import pytest
from support.files import hairpin_plan, written

from cedop_planner import InputError
from cedop_planner.formats import read_field, write_plan
from cedop_planner.formats.source import MAX_BYTES


def test_the_most_sensors_are_read_and_one_more_is_refused(tmp_path):
    text = "x,y\n" + "1,2\n" * 50_000
    assert len(read_field(written(tmp_path, "f.csv", text)).sensors) == 50_000
    with pytest.raises(InputError, match="50,000 sensors"):
        read_field(written(tmp_path, "f.csv", text + "1,2\n"))


def test_too_many_waypoints_are_refused(tmp_path):
    text = "<gpx>" + '<wpt lat="1" lon="2"/>' * 50_001 + "</gpx>"
    with pytest.raises(InputError, match="50,000 sensors"):
        read_field(written(tmp_path, "f.gpx", text))


def test_a_spreadsheets_million_empty_rows_are_skipped(tmp_path):
    text = "x,y\n" + "\n" * 500_000 + "1,2\n" + ",\n" * 500_000
    assert len(read_field(written(tmp_path, "f.csv", text)).sensors) == 1


def test_a_huge_file_is_refused(tmp_path):
    with (tmp_path / "f.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="100 MB"):
        read_field(tmp_path / "f.csv")


@pytest.mark.parametrize("member", ["doc.kml", "xl/worksheets/sheet1.xml"])
def test_an_archive_that_unzips_too_large_is_refused(tmp_path, member):
    with zipfile.ZipFile(tmp_path / "f", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(member, bytes(MAX_BYTES + 1))
    with pytest.raises(InputError, match=r"unzips.*100 MB"):
        read_field(tmp_path / "f")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("f.geojson", "[" * 100_000 + "]" * 100_000),
        ("f.yaml", "[" * 100_000 + "]" * 100_000),
        ("f.kml", "<kml>" + "<Folder>" * 100_000),
    ],
    ids=["json", "yaml", "xml"],
)
def test_runaway_nesting_is_refused(tmp_path, name, content):
    with pytest.raises(InputError, match="nesting"):
        read_field(written(tmp_path, name, content))


def test_entity_expansion_is_refused(tmp_path):
    text = '<!DOCTYPE kml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><kml>&b;</kml>'
    with pytest.raises(InputError, match="entities"):
        read_field(written(tmp_path, "f.kml", text))


def test_alias_expansion_is_refused(tmp_path):
    levels = (f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12))
    with pytest.raises(InputError, match="expands"):
        read_field(written(tmp_path, "f.yaml", "\n".join(["a0: &a0 [1]", *levels])))


def test_too_many_samples_are_refused(tmp_path):
    with pytest.raises(InputError, match="1,000,000 path samples"):
        write_plan(hairpin_plan(), tmp_path / "path.csv", sample_step=1e-4)
    assert not list(tmp_path.iterdir())
