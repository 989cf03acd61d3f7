import math

import pytest
from support.files import written

from cedop_planner import InputError
from cedop_planner.formats import read_field

OPLIB = """NAME : tiny
TYPE: OP
DIMENSION : 3
COST_LIMIT : 14
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 3 0
2 1.0e+00 1
3 3 4
NODE_SCORE_SECTION
1 5
2 0
3 7
DEPOT_SECTION
2
-1
EOF
"""
TEAM = "n 4\nm 2\ntmax 12.5\n0 0 0\n3 0 5\n3 4 7\n0 4 0\n"


def read(folder, text):
    field = read_field(written(folder, "instance.txt", text))
    return field, [(s.id, s.x, s.y, s.reward) for s in field.sensors]


def test_an_oplib_tour_starts_and_ends_at_its_depot(tmp_path):
    field, sensors = read(tmp_path, OPLIB)
    assert (field.start, field.goal, field.budget, field.turn_radius) == ((1, 1), None, 14, 0)
    assert sensors == [("1", 3, 0, 5), ("3", 3, 4, 7)]


def test_a_depots_score_counts_and_att_distances_are_scaled(tmp_path):
    assert ("2", 1, 1, 9) in read(tmp_path, OPLIB.replace("2 0\n", "2 9\n"))[1]
    assert read(tmp_path, OPLIB.replace("EUC_2D", "ATT"))[1][0][1] == 3 / math.sqrt(10)


@pytest.mark.parametrize("separator", [" ", "\t", ";"])
def test_a_team_files_last_row_is_the_goal(tmp_path, separator):
    field, sensors = read(tmp_path, TEAM.replace(" ", separator))
    assert (field.start, field.goal, field.budget) == ((0, 0), (0, 4), 12.5)
    assert sensors == [("s1", 3, 0, 5), ("s2", 3, 4, 7)]
    assert "asks for 2 paths" in field.notes[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OPLIB.replace("EUC_2D", "GEO"), "GEO, not those of a plane"),
        (OPLIB.replace("COST_LIMIT", "CAPACITY"), "no COST_LIMIT"),
        (OPLIB.replace("3 3 4\n", ""), "DIMENSION"),
        (OPLIB.replace("3 7\n", ""), "node 3.*no score"),
        (TEAM.replace("0 4 0\n", ""), "announces 4 points, and has 3"),
        (TEAM.replace("12.5", "long"), "row 3.*not a number"),
    ],
)
def test_an_instance_that_is_cut_short_or_not_planar_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
