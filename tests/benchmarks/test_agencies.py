import pytest

import ghhc_dist
from benchmarks import ablation
from benchmarks.figures import plan_figures
from benchmarks.standings import Standings
from benchmarks.suites import Case, find_cases
from benchmarks.targets import suite_targets
from benchmarks.waiting import least_waiting
from ghhc_dist.solving.options import Options, search_settings
from instances.generator import AgencyRecipe, generate_agency
from instances.model.plan import Route
from instances.model.records import Care, Caregiver
from instances.rules.score import score
from tests.builders import line_problem


def run(case, **figures):
    key = {"suite": case.suite, "instance": case.name, "solver": "ghhc", "seconds": case.seconds}
    return key | {"cores": 2, "error": "", "unserved": 0, "violations": 0} | figures


def verdicts(cases, rows):
    return [(t.measured, t.met) for t in suite_targets(Standings(cases[0].suite, cases, rows))]


def test_a_bare_search_is_priced_as_a_solve_would_price_it(tmp_path):
    path, options = tmp_path / "a", {"generations": 5, "islands": 1, "objective": "cost"}
    ghhc_dist.generate(clients=6, output=path)
    row = ablation._search(Case("agencies", "a", path), search_settings(Options(**options), 1))
    run = ghhc_dist.solve(ghhc_dist.read(path), backend="inline", balance_time_limit=0, **options)
    assert row["cost"] == pytest.approx(min(run.front["cost"].to_pylist()))


def test_an_agency_is_held_to_its_rotas_overhead(tmp_path):
    folder = tmp_path / "agencies"
    ghhc_dist.generate(clients=6, output=folder / "a", rota=folder / "a.rota.csv")
    problem, rota = generate_agency(AgencyRecipe(clients=6))
    care = sum(problem.cares[care].duration for route in rota for care in route.cares) / 60
    overhead = score(problem, rota).cost - care * min(p.cost_per_hour for p in problem.caregivers)
    small, _ = find_cases(tmp_path)
    assert small.yardstick("overhead") == pytest.approx(overhead)

    large = small._replace(name="b", clients=400)
    assert (small.seconds, large.seconds) == (120, 300)
    rows = [
        run(small, overhead=0.6 * overhead, recommended_overhead=0.9 * overhead, widest_gap=0.1),
        run(large, overhead=0.7 * overhead, recommended_overhead=overhead, widest_gap=0.25),
    ]
    expected = [("-30.00%", True), ("-30.00%", False), ("+0.00%", False), ("25%", False)]
    assert verdicts([small, large], rows) == expected


def test_an_agency_is_also_run_under_the_pay_rules_beside_it(tmp_path):
    folder = tmp_path / "agencies"
    ghhc_dist.generate(clients=6, output=folder / "a", rota=folder / "a.rota.csv")
    (folder / "real-pay").mkdir()
    (folder / "real-pay" / "rates.csv").write_text("days,factor\nSat-Sun,2\n")
    plain, paid, _ = find_cases(tmp_path)
    assert (paid.suite, paid.rota) == ("real-pay", plain.rota)
    overhead = paid.yardstick("overhead")
    assert overhead > plain.yardstick("overhead")
    row = run(paid, overhead=0.73 * overhead, widest_gap=0.1)
    assert verdicts([paid], [row])[0] == ("-27.00%", False)


def test_an_agency_is_also_run_with_three_faces_and_six_for_double_visits(tmp_path):
    folder = tmp_path / "agencies"
    ghhc_dist.generate(clients=20, output=folder / "a", rota=folder / "a.rota.csv")
    _, case = find_cases(tmp_path)
    problem = ghhc_dist.read(case.path).problem
    limits = {(care.caregivers, problem.face_limit(care.patient)) for care in problem.cares}
    assert limits - {(1, 6)} == {(1, 3), (2, 6)}
    assert verdicts([case], [run(case, unserved=2)]) == [("at most 2 unserved", False)]


def test_the_consistent_weeks_are_judged_only_as_a_whole():
    cases = [Case("consistent", f"consistent-{number}", None) for number in range(12)]
    rows = [run(case, km_and_care=5600.0) for case in cases]
    assert verdicts(cases, rows) == [("5,600.00, -0.49%", True)]
    assert verdicts(cases, rows[1:])[0][1] is None


def test_only_the_generated_uhhc_files_count_for_the_mean():
    cases = [Case("uhhc", name, None, 100.0) for name in ("i-1", "E2")]
    rows = [run(cases[0], cost=96.0), run(cases[1], cost=102.0)]
    assert verdicts(cases, rows) == [("-4.00%", True), ("-4.00%", True), ("+2.00%", False)]


def test_leaving_out_an_optional_care_is_sound():
    cares = [Care("a", 0, 10, (0,), unserved_cost=5), Care("b", 1, 10, (0, 1))]
    assert plan_figures(line_problem(cares, [Caregiver("k")]), [()])["unserved"] == 2


def test_the_least_waiting_leaves_as_late_as_the_windows_allow():
    cares = [Care("a", 0, 10, (0,), 100, 150), Care("b", 0, 10, (0,), 200, 300)]
    problem, plan = line_problem(cares, [Caregiver("k")]), (Route(0, 0, 0, (0, 1), (120, 250)),)
    assert least_waiting(problem, plan) == pytest.approx(40)
    assert least_waiting(problem, plan, earliest=True) == pytest.approx(90)
