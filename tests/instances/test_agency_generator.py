import numpy as np
import pytest

from ghhc_dist.checker import violations
from instances.examples import TEMPLATE
from instances.generator import AgencyRecipe, generate_agency
from instances.io.storage.fingerprint import fingerprint
from instances.io.storage.reading import read_problem
from instances.io.storage.writing import write_problem
from instances.rules.score import score
from tests.planning import solved


@pytest.mark.parametrize("seed", range(30))
def test_the_rota_of_any_agency_serves_everything_and_keeps_every_rule(seed):
    rng = np.random.default_rng(seed)
    recipe = AgencyRecipe(
        clients=int(rng.choice([1, 2, 7, 25, 60])),
        clustering=rng.choice([0, 0.5, 1]),
        synchronised=rng.choice([0, 0.1, 1]),
        cyclists=rng.choice([0, 0.3, 1]),
        fleet={"diesel": seed % 2, "electric": 1},
    )
    problem, rota = generate_agency(recipe, seed)
    assert violations(problem, rota) == []
    assert score(problem, rota).unserved == ()
    assert {route.caregiver for route in rota} == set(range(len(problem.caregivers)))


def test_an_agency_has_what_real_ones_have():
    problem, rota = generate_agency(AgencyRecipe(clients=120))
    cares, staff = problem.cares, problem.caregivers
    assert problem.days == tuple(range(7))
    assert 2 < len(cares) / len(problem.patients) < 3
    assert {care.caregivers for care in cares} == {1, 2}
    for column in ("windows", "times_per_week", "max_time_spread", "after", "skills"):
        assert any(getattr(care, column) for care in cares), column
    assert all(person.cost_per_hour and person.min_rest_minutes for person in staff)
    assert any(person.guaranteed_weekly_minutes for person in staff)
    assert len({person.depot for person in staff}) == len(staff)
    assert {problem.vehicles[person.vehicle].speed_factor for person in staff} == {0.5, 1}
    assert any(route.shift for route in rota)
    assert len(rota) < len(problem.shifts)


def test_the_rota_is_no_straw_man():
    problem, rota = generate_agency(AgencyRecipe(clients=120))
    figures = score(problem, rota)
    assert sum(figures.waiting) < 0.25 * sum(figures.paid)


def test_a_seed_fixes_the_agency_and_it_reads_back(tmp_path):
    recipe = AgencyRecipe(clients=40)
    write_problem(generate_agency(recipe, 1)[0], tmp_path / "week")
    read = read_problem(tmp_path / "week")
    assert read.warnings == ()
    assert fingerprint(read.problem) == fingerprint(generate_agency(recipe, 1)[0])
    assert fingerprint(read.problem) != fingerprint(generate_agency(recipe, 2)[0])


def test_the_template_is_a_small_agency_that_solves_in_full():
    problem, warnings = read_problem(TEMPLATE)
    assert (warnings, len(problem.days), problem.settings.start_step_minutes) == ((), 7, 1)
    assert problem.has_prices
    assert set(solved(problem).front["unserved"].to_pylist()) == {0}
