import csv

import pytest
from support.commands import cedop

pytestmark = pytest.mark.usefixtures("folder")

SWEEP = "sweep local.csv --start 0,0 --goal 50,0 --turn-radius 0 --iterations 20"


def column(name):
    with open("sweep.csv") as file:
        return [row[name] for row in csv.DictReader(file)]


@pytest.mark.parametrize("solver", ["hybrid", "vns"])
def test_each_budget_gets_its_reward(folder, solver):
    line = f"{SWEEP} --solver {solver} --budgets 10,60,160,400,1200 -o sweep.csv -o sweep.png"
    result = cedop(line)
    assert column("reward") == ["", "0", "1", "3", "7"]
    assert "no plan" in result.out
    assert (folder / "sweep.png").read_bytes().startswith(b"\x89PNG")


def test_a_range_includes_both_ends():
    cedop(f"{SWEEP} --budgets 100:300:100 -o sweep.csv")
    assert column("budget") == ["100", "200", "300"]


def test_by_default_it_runs_to_twice_the_present_battery():
    assert cedop(f"{SWEEP} --params vehicle.yaml -o sweep.csv -o sweep.svg").status == 0
    assert column("battery_wh")[3::4] == ["10", "20"]


@pytest.mark.parametrize(
    ("options", "status"),
    [("--budgets 1,2", 3), ("--budgets 5:1:1", 2), ("--budgets 0:1e9:1", 2), ("", 2)],
)
def test_a_sweep_with_no_answer_fails(options, status):
    assert cedop(f"{SWEEP} {options}").status == status
