import json
from dataclasses import replace

from ghhc_dist.cli.exits import Exit
from ghhc_dist.cli.summary import exit_status, say_summary
from instances.model.plan import Route
from instances.model.records import Care, Caregiver, Vehicle
from tests.builders import line_problem
from tests.results import result_of

CARES = [Care("a", 0, 60, (0,), 480, 480), Care("b", 0, 60, (0,), 600, 600)]
FLEET = [Vehicle("van", 10, 10, 2.5, cost_per_km=0.5), Vehicle("clean", 0, 0, 0, cost_per_km=0.5)]
STAFF = [
    Caregiver("k", cost_per_hour=12, cost_per_shift=3),
    Caregiver("m", vehicle=1, cost_per_hour=15, cost_per_shift=3),
]
PLANS = [(Route(0, who, who, (0, 1), (480, 600)),) for who in (0, 1)]


def summary(capsys, problem, *plans, as_json=False):
    say_summary(result_of(problem, *plans), "run", as_json)
    return capsys.readouterr().out


def test_a_priced_plan_is_given_by_its_parts_and_hours(capsys):
    problem = line_problem(CARES, STAFF, vehicles=FLEET)
    shown = summary(capsys, problem, *PLANS)
    assert "It costs 53.00: wages 40.00, driving 10.00, pay for each shift 3.00." in shown
    assert "3.3 paid hours, of which 1.0 are waiting" in shown and "cost in km" not in shown
    stated = json.loads(summary(capsys, problem, *PLANS, as_json=True))
    assert [plan["cost_per_kg_saved"] for plan in stated["front"]] == [None, 2.0]
    assert stated["cost_unit"] == "money"


def test_without_prices_cost_is_in_km_and_a_long_day_is_a_caution(capsys):
    problem = line_problem([CARES[0], Care("late", 0, 30, (0,))], [Caregiver("k")])
    shown = summary(capsys, problem, (Route(0, 0, 0, (0, 1), (480, 1320)),))
    assert "cost in km" in shown and "over 13 hours" in shown


def test_only_required_care_gives_status_3(capsys):
    extra = Care("walk", 0, 30, (0,), unserved_cost=2)
    problem = line_problem([*CARES, extra], STAFF, vehicles=FLEET)
    assert exit_status(result_of(problem, PLANS[0])) == Exit.DONE
    shown = summary(capsys, problem, PLANS[0])
    assert "Every required care is served" in shown and "It costs 53.00 in money" in shown
    assert "Penalties of 2.00 bring its cost to 55.00: optional care left out 2.00." in shown
    problem = replace(problem, cares=(*CARES, replace(extra, unserved_cost=None)))
    assert exit_status(result_of(problem, PLANS[0])) == Exit.UNSERVED


def test_unserved_cares_are_grouped_by_cause(capsys):
    rare = [Care(f"rare{i}", 0, 10, skills=frozenset({"surgeon"})) for i in range(20)]
    shown = summary(capsys, line_problem([*CARES, *rare], STAFF, vehicles=FLEET), PLANS[0])
    assert "100 care-days of 20 cares: nobody may give them" in shown
    assert shown.count("surgeon") == 3 and "and 17 more" in shown
