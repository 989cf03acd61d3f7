import csv

import pytest
from support.commands import cedop
from support.files import shared

from cedop_planner.bench.cases import read_cases, set_64, set_66
from cedop_planner.bench.results import Run, summarise
from cedop_planner.formats import read_field

TABLE = "instance,budget,turn_radius,radius,reward\n=sum.txt,30,1,0.5,20\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "=sum.txt").write_text("30 1\n0 0 0\n10 0 0\n5 3 4\n5 -3 6\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(("name", "build"), [("set64", set_64), ("set66", set_66)])
def test_the_lattices_match_the_published_sets(name, build):
    published, built = read_field(shared(f"benchmarks/instances/{name}.txt")), build(50, 0).problem
    assert (built.start, built.goal) == (published.start, published.goal)
    rows = [sorted((s.x, s.y, s.reward) for s in each.sensors) for each in (built, published)]
    assert rows[0] == rows[1]


def test_rpe_is_the_error_of_the_best_run_and_arpe_of_the_mean():
    cases = [set_64(15, 0)._replace(reference=100), set_64(20, 0)._replace(reference=40)]
    rewards = [(0, 90), (0, 70), (1, 50), (1, 40)]
    (result,) = summarise(cases, [Run(case, "som", reward, 2.0, []) for case, reward in rewards])
    assert (result.cases, result.rpe, result.arpe, result.seconds) == pytest.approx((2, 5, 15, 2))


def test_the_default_suite_needs_no_files(folder):
    result = cedop("bench --iterations 1 --seeds 1 --every 6 -o bench.png -o bench.csv")
    assert result.status == 0, result.err
    rows = list(csv.DictReader((folder / "bench.csv").read_text().splitlines()))
    assert {(row["instance"], row["solver"]) for row in rows} == {
        (name, solver) for name in ("set64", "uniform") for solver in ("hybrid", "som", "vns")
    }
    assert (folder / "bench.png").read_bytes().startswith(b"\x89PNG")


def test_a_table_gives_the_reference_and_its_names_stay_text(folder):
    (folder / "table.csv").write_text(TABLE)
    result = cedop("bench table.csv --solver hybrid --iterations 5 -o out.csv")
    assert result.row("=sum").split()[3:7] == ["hybrid", "1", "50.00", "50.00"]
    assert (folder / "out.csv").read_text().splitlines()[1].startswith("'=sum,1,0.5,hybrid")


def test_a_table_saved_by_a_spreadsheet_reads_the_same(folder):
    (folder / "a.csv").write_text(TABLE)
    saved = TABLE.replace(",", ";").replace("0.5", "0,5").replace("\n", "\r\n") + ";;;;\r\n"
    (folder / "b.csv").write_bytes(saved.encode("utf-16"))
    assert read_cases("a.csv") == read_cases("b.csv")


def test_a_table_may_have_a_title_comments_and_grouped_digits(folder):
    (folder / "a.csv").write_text(TABLE.replace("30", "1500"))
    header = "Instance,Budget (m),Turn radius,Radius,Reward"
    rows = f'Trials, caf\xe9\n\n{header}\n# later\n=sum.txt,"1,500",1,0.5,20\n'
    (folder / "b.csv").write_bytes(rows.encode("cp1252"))
    assert read_cases("a.csv") == read_cases("b.csv")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("x.txt,30,1,0\n", "no header"),
        (TABLE.splitlines()[0], "has no rows"),
        (TABLE.replace("0.5", "0,5"), "more cells than the header"),
        (TABLE.replace("30", '"1,500"').replace("0.5", "1"), "may mean 1.500 or 1500"),
        ("instance,budget\nx.txt,5\n", "row 2: there is no turn_radius"),
        (TABLE.replace("30", "lots"), "row 2: the budget 'lots' is not a number"),
        (TABLE.replace("=sum", "absent"), "absent.txt"),
    ],
)
def test_a_bad_table_is_explained(folder, text, cause):
    (folder / "table.csv").write_text(text)
    result = cedop("bench table.csv")
    assert result.status == 2
    assert cause in result.err
