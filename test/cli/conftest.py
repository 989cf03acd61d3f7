import shutil

import pytest
from support.files import SAMPLES


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Work in a folder that holds the sample files, and a small field in metres."""
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    (tmp_path / "local.csv").write_text("id,x,y,reward\na,100,0,1\nb,100,100,2\nc,-300,0,4\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path
