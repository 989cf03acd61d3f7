import os

import pytest
from support.files import written

from cedop_planner import InputError
from cedop_planner.formats.atomic import check_writable, write_atomically


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = written(tmp_path, "plan.json", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, "new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_link_and_the_permissions_survive(tmp_path):
    path = written(tmp_path, "plan.json", "old")
    path.chmod(0o640)
    (tmp_path / "latest.json").symlink_to(path)
    write_atomically(tmp_path / "latest.json", "new")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o640)


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_recognised_under_another_name(tmp_path, link):
    field = written(tmp_path, "field.csv", "x,y")
    link(field, tmp_path / "other.csv")
    with pytest.raises(InputError, match="it is an input"):
        check_writable(tmp_path / "other.csv", ["demo", field])


@pytest.mark.parametrize("name", ["absent/plan.json", ".", "x" * 300 + ".json"], ids=len)
def test_an_unusable_path_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="cannot write"):
        check_writable(tmp_path / name)
    assert not list(tmp_path.iterdir())
