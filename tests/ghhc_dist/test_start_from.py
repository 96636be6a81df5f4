import json

import pytest

from ghhc_dist import Instance, OptionError, check, load_run, solve
from ghhc_dist.runs.comparison import with_comparison
from instances.model.plan import Route
from instances.model.records import Care, Caregiver
from tests.builders import line_problem
from tests.planning import QUICK
from tests.results import result_of

FLAGS = ("--backend", "inline", "--generations", 2, "--islands", 1, "--balance-time-limit", 0)
ROTA = "day,carer,client,time\nMon,c1,p1,08:00\nMon,c3,p4,09:00\n"


class Crash(Exception):
    pass


def crash(news):
    if news.front_size:
        raise Crash


def test_from_a_valid_plan_even_the_weakest_search_is_no_worse(small_week, stored_run):
    earlier = load_run(stored_run)
    weak = QUICK | {"preset": "paper", "generations": 1, "population": 4, "objective": "co2"}
    result = solve(small_week, start_from=earlier, start_solution=earlier.cheapest, **weak)
    start, cheapest, *_ = result.comparison.to_pylist()
    assert start["cost"] == pytest.approx(min(earlier.front["cost"].to_pylist()))
    assert cheapest["cost"] <= start["cost"] + 1e-6
    assert check(small_week, result).ok


def test_a_broken_rota_is_mended_and_set_beside_the_result(ghhc, small_week, tmp_path):
    (rota := tmp_path / "rota.csv").write_text(ROTA)
    command = ("solve", small_week, "-o", tmp_path / "run", "--start-from", rota, *FLAGS)
    shown = ghhc(*command).stdout
    for words in ("yours", "paid hours", "faces a patient", "visits moved", "serves more care"):
        assert words in shown
    ghhc("check", small_week, tmp_path / "run")
    start, first, *_ = json.loads(ghhc(*command, "--resume", "--json").stdout)["comparison"]
    assert (start["solution_id"], start["visits"], start["breaches"]) == (0, 2, 1)
    assert (first["unserved"], first["breaches"]) == (0, 0) and first["visits_reassigned"] >= 1


def test_each_visit_that_moves_counts_once():
    cares = [Care(name, 0, 10, (0,)) for name in "abcd"] + [
        Care("e", 0, 10, (0, 1), times_per_week=1)
    ]
    problem = line_problem(cares, [Caregiver("k"), Caregiver("m")])
    start = (Route(0, 0, 0, (0, 1, 2, 3, 4), (100, 200, 300, 400, 500)),)
    after = (
        Route(0, 0, 0, (0, 1, 2), (100, 215, 316)),
        Route(0, 1, 0, (3,), (450,)),
        Route(1, 0, 0, (4,), (500,)),
    )
    _, row = with_comparison(result_of(problem, after), problem, start).comparison.to_pylist()
    assert [row[f"visits{c}"] for c in ("", "_moved", "_reassigned", "_retimed")] == [5, 3, 1, 1]


def test_the_start_survives_a_crash_and_a_new_order_of_rows(small_week, stored_run, tmp_path):
    run, options = tmp_path / "run", QUICK | {"generations": 15}
    with pytest.raises(Crash):
        solve(small_week, output=run, start_from=stored_run, progress=crash, **options)
    (rota := tmp_path / "rota.csv").write_text(ROTA)
    with pytest.raises(OptionError, match="was started with start_from plan"):
        solve(small_week, output=run, start_from=rota, resume=True)
    whole = solve(small_week, start_from=stored_run, **options)
    header, *rows = (small_week / "caregivers.csv").read_text().splitlines()
    (small_week / "caregivers.csv").write_text("\n".join([header, *reversed(rows)]))
    resumed = solve(small_week, output=run, resume=True)
    assert resumed.comparison.to_pylist()[0] == pytest.approx(whole.comparison.to_pylist()[0])
    assert solve(small_week, output=run, start_from=stored_run, resume=True).comparison


def test_last_weeks_run_is_a_start_though_a_care_has_gone(small_week, stored_run):
    lines = (small_week / "cares.csv").read_text().splitlines()
    (small_week / "cares.csv").write_text("\n".join(lines[:-1]))
    result = solve(small_week, start_from=stored_run, **QUICK)
    assert "2 of the run's visits are left out" in result.instance.warnings[-1]
    assert result.comparison["unserved"].to_pylist()[0] == 0


def test_a_start_that_cannot_be_used_writes_nothing(ghhc, small_week, stored_run, tmp_path):
    for flags in (("--start-from", tmp_path / "none.csv"), ("--start-solution", 1)):
        ghhc("solve", small_week, "-o", tmp_path / "run", *flags, *FLAGS, status=2)
    assert not list(tmp_path.glob("run*"))
    other = Instance(line_problem([Care("a", 0, 10)], [Caregiver("k")]))
    with pytest.raises(ValueError, match="is not a caregiver of the instance"):
        solve(other, start_from=stored_run, **QUICK)
