"""The one schema, and all that comes from it."""

import runpy
from pathlib import Path

import pytest

from cedop_planner import InputError
from cedop_planner.planning import schema
from cedop_planner.planning.settings import Settings

RANGED = [name for name, setting in schema.PARAMETERS.items() if setting.range]


def test_the_manual_shows_the_schema():
    script = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "settings_page.py"))
    assert script["PAGE"].read_text() == script["page"](), "run scripts/settings_page.py"


@pytest.mark.parametrize("name", RANGED)
def test_a_value_out_of_range_is_refused_by_name(name):
    with pytest.raises(InputError, match=f"^{name} is"):
        Settings.from_parameters({name: schema.PARAMETERS[name].range[0] - 1})


@pytest.mark.parametrize(
    "given", [{"goal": [1]}, {"wind": "5"}, {"seed": 1.5}, {"solver": "x"}, {"auto_replan": 1}]
)
def test_a_value_of_the_wrong_kind_is_refused_with_the_cure(given):
    with pytest.raises(InputError, match=f"^{next(iter(given))} is .*: give"):
        Settings.from_parameters(given)
