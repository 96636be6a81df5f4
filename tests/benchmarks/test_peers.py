import pytest

from benchmarks.peers import ortools_search, pyvrp_search
from benchmarks.peers.completion import completed
from benchmarks.peers.race import run_peer
from benchmarks.peers.schedule import earliest_plan
from benchmarks.suites import Case
from ghhc_dist import check
from ghhc_dist.checker import violations
from instances.io.storage.writing import write_problem
from instances.model.records import Care, Caregiver
from instances.rules.score import score
from tests.builders import line_problem

VRP = """NAME : line
TYPE : VRPTW
DIMENSION : 4
VEHICLES : 3
CAPACITY : 2
SERVICE_TIME : 5
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 10 0
3 20 0
4 30 0
DEMAND_SECTION
1 0
2 1
3 1
4 1
TIME_WINDOW_SECTION
1 0 200
2 0 100
3 50 100
4 0 40
DEPOT_SECTION
1
-1
EOF
"""


@pytest.fixture
def linked_day():
    cares = [
        Care("a", 0, 10, (0,), latest=5),
        Care("b", 0, 10, (0,), latest=5, with_care=0),
        Care("c", 1, 10, (0,), latest=500),
        Care("d", 1, 10, (0,), earliest=100, latest=500, after=2, min_gap=5, max_gap=20),
    ]
    people = [Caregiver(name, days=(0,)) for name in ("k1", "k2")]
    soft = {"lateness_weight": 1, "worst_lateness_weight": 1, "continuity": False}
    return line_problem(cares, people, **soft)


def test_routes_are_timed_as_early_as_their_links_allow(linked_day):
    plan = earliest_plan(linked_day, [[0, 2], [1, 3]])
    assert [route.starts for route in plan] == [(10, 70), (10, 100)]
    assert not violations(linked_day, plan)


def test_routes_that_wait_for_each_other_are_refused(linked_day):
    with pytest.raises(ValueError, match="circle"):
        earliest_plan(linked_day, [[0, 2], [3, 1]])


@pytest.mark.parametrize("stops", [[[], []], [[3], [1]], [[0, 2], [1]]])
def test_completion_gives_a_full_and_valid_plan(linked_day, stops):
    plan = earliest_plan(linked_day, completed(linked_day, stops))
    assert not violations(linked_day, plan)
    assert not score(linked_day, plan).unserved


def test_completion_moves_a_partner_who_holds_the_only_able_caregiver():
    wound = frozenset({"wound"})
    cares = [Care("a", 0, 10, (0,)), Care("b", 0, 10, (0,), skills=wound, with_care=0)]
    problem = line_problem(cares, [Caregiver("nurse", skills=wound), Caregiver("aide")])
    assert completed(problem, [[0], []]) == [[1], [0]]


def test_peers_keep_partners_apart(tmp_path):
    pytest.importorskip("ortools")
    cares = [
        Care("a", 0, 10, (0,), latest=99),
        Care("b", 0, 10, (0,), latest=99, after=0, partner=0),
    ]
    people = [Caregiver(name, days=(0,)) for name in ("k1", "k2")]
    problem = line_problem(cares, people, lateness_weight=1, continuity=False)
    assert completed(problem, [[0], []]) == [[0], [1]]
    write_problem(problem, tmp_path / "day")
    case = Case("vrptw", "day", tmp_path / "day")
    row = run_peer(ortools_search.solve, case, 0.3, 0, 1, tmp_path / "run")
    assert (row["cost"], row["violations"], row["unserved"]) == (40, 0, 0)


def test_ortools_minimises_the_cost_that_ghhc_does(linked_day, tmp_path):
    pytest.importorskip("ortools")
    write_problem(linked_day, tmp_path / "day")
    case = Case("hhcrsp", "day", tmp_path / "day")
    row = run_peer(ortools_search.solve, case, 0.5, 0, 2, tmp_path / "run")
    # 60 km, two cares five minutes late, and the worst of those.
    assert row["lane_costs"] == pytest.approx([25, 25])
    assert row["curve_cost"][-1] == pytest.approx(row["cost"])
    assert check(case.path, tmp_path / "run.csv").ok


def test_pyvrp_routes_come_back_as_a_valid_plan(tmp_path):
    pytest.importorskip("pyvrp")
    (file := tmp_path / "line.vrp").write_text(VRP)
    row = run_peer(pyvrp_search.solve, Case("vrptw", "line", file), 0.2, 0, 1, tmp_path / "run")
    assert (row["cost"], row["violations"], row["unserved"]) == (80, 0, 0)
    assert row["curve_cost"][-1] == 80
