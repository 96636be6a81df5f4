"""The MILP against brute force, which tries every plan and leaves the judging to the checker."""

import random
from dataclasses import replace
from itertools import combinations, permutations, product
from math import inf

import pytest

from ghhc_dist.checker import violations
from ghhc_dist.research.exact.epsilon import exact_front
from ghhc_dist.research.exact.scope import packages_of
from instances.errors import InputError
from instances.generator import Recipe, generate, generate_with_plan
from instances.model.plan import Route
from instances.model.records import Care, Caregiver
from instances.rules.score import score
from tests.brute_force import front_of, solved_by_force
from tests.builders import line_problem, random_plan, random_problem
from tests.enriching import with_pay_rules


def earliest_starts(problem, day, order, routes):
    cares = problem.cares
    starts = {care: cares[care].earliest for care in order}
    lags = []
    for caregiver, stops in routes.items():
        person = problem.caregivers[caregiver]
        drive = problem.travel.leg(person.depot, problem.place_of(stops[0]))[1]
        starts[stops[0]] = max(starts[stops[0]], person.shift_start + drive)
        for a, b in combinations(stops, 2):
            if stops.index(b) == stops.index(a) + 1:
                drive = problem.travel.leg(problem.place_of(a), problem.place_of(b))[1]
                lags.append(
                    (a, b, problem.duration(a, day) + problem.settings.buffer_minutes + drive)
                )
    for a, b in combinations(order, 2):
        if problem.start_groups[day][a] == problem.start_groups[day][b]:
            lags += [(a, b, 0), (b, a, 0)]
        elif cares[a].patient == cares[b].patient and not problem.linked(a, b, day):
            lags.append((a, b, problem.duration(a, day)))
    for b in order:
        if (a := cares[b].after) in order:
            length = problem.duration(a, day)
            lags += [(a, b, length + cares[b].min_gap), (b, a, -length - cares[b].max_gap)]
    for a, b, minutes in lags * len(order):
        starts[b] = max(starts[b], starts[a] + minutes)
    return starts


def day_plans(problem, day):
    due = [index for index, care in enumerate(problem.cares) if day in care.days]
    staff = range(len(problem.caregivers))
    crews = {
        care: list(
            combinations(
                [k for k in staff if problem.may_serve(k, care)], problem.cares[care].caregivers
            )
        )
        for care in due
    }
    plans = set()
    for order in (order for n in range(len(due) + 1) for order in permutations(due, n)):
        for chosen in product(*(crews[care] for care in order)):
            visits = list(zip(order, chosen, strict=True))
            routes = {k: s for k in staff if (s := tuple(c for c, crew in visits if k in crew))}
            starts = earliest_starts(problem, day, order, routes)
            fleets = [[problem.caregivers[k].vehicle for k in routes]]
            if problem.settings.shared_vehicles:
                fleets = permutations([p.vehicle for p in problem.caregivers], len(routes))
            plans |= {
                tuple(
                    Route(day, k, vehicle, stops, tuple(starts[care] for care in stops))
                    for (k, stops), vehicle in zip(routes.items(), fleet, strict=True)
                )
                for fleet in fleets
            }
    return [plan for plan in plans if not violations(problem, plan)]


def assert_agrees(problem, hints=()):
    weeks = (sum(days, ()) for days in product(*(day_plans(problem, d) for d in problem.days)))
    return assert_finds(problem, [week for week in weeks if not violations(problem, week)], hints)


def assert_finds(problem, valid_plans, hints=()):
    expected = front_of(problem, valid_plans)
    front = exact_front(problem, packages_of(problem), 120, hints=hints)
    assert front.proven
    assert {found.gap for found in front.plans} == {0}
    assert [v for found in front.plans for v in violations(problem, found.plan)] == []
    assert front_of(problem, [found.plan for found in front.plans]) == pytest.approx(expected)
    return expected


@pytest.mark.parametrize("seed", range(40))
def test_random_rules(seed):
    days = 1 + seed % 2
    problem = random_problem(seed, patients=3, caregivers=4 - days, days=days, fair_share=0.0)
    staff = tuple(replace(person, break_minutes=0.0) for person in problem.caregivers)
    problem = replace(problem, caregivers=staff, cares=problem.cares[: 5 - days])
    assert_agrees(problem, hints=[random_plan(problem)] if seed % 3 == 0 else [])


@pytest.mark.parametrize("seed", range(40))
def test_shifts_nights_and_prices(seed):
    assert_finds(*solved_by_force(seed, priced=seed % 2 == 1, breaks=False))


def with_modelled_pay(problem):
    staff = tuple(replace(person, paid_wait_minutes=inf) for person in problem.caregivers)
    rates = tuple(rate for rate in problem.rates if rate.factor >= 1)
    return replace(problem, caregivers=staff, rates=rates)


@pytest.mark.parametrize("seed", range(1, 20, 2))
def test_the_commute_the_least_shift_and_rates(seed):
    problem, plans = solved_by_force(seed, priced=True, breaks=False)
    assert_finds(with_modelled_pay(with_pay_rules(random.Random(seed), problem)), plans)


def test_a_limit_on_paid_waiting_is_refused_by_name():
    problem = line_problem([Care("a", 0, 10.0)], [Caregiver("c")], paid_wait_minutes=20.0)
    with pytest.raises(InputError, match="uses paid_wait_minutes"):
        packages_of(problem)


@pytest.mark.parametrize("seed", range(16))
def test_with_every_rule_in_play_its_plans_are_valid_and_beat_a_random_one(seed):
    unmodelled = {"fair_share": 0.0, "waiting_weight": 0.0, "worst_idle_weight": 0.0}
    problem = random_problem(seed, patients=2, caregivers=3, days=2, rich=True, **unmodelled)
    staff = tuple(replace(person, break_minutes=0.0) for person in problem.caregivers)
    problem = with_modelled_pay(replace(problem, caregivers=staff))
    front = exact_front(problem, packages_of(problem), 120)
    plans = [*(found.plan for found in front.plans), random_plan(problem, seed)]
    assert [v for found in front.plans for v in violations(problem, found.plan)] == []
    found = front_of(problem, plans[:-1])
    assert found == pytest.approx(front_of(problem, plans))


def test_with_no_time_a_hint_comes_back_unproven():
    problem, hidden = generate_with_plan(Recipe(patients=6, caregivers=4, days=1))
    front = exact_front(problem, packages_of(problem), 0, hints=[hidden])
    (found,) = front.plans
    assert (front.proven, found.gap) == (False, 1)
    assert found.cost == pytest.approx(score(problem, hidden).cost)


def test_a_front_of_several_points():
    fleet = {"diesel": 1, "petrol": 1, "electric": 1}
    recipe = Recipe(
        patients=4, cares=4, caregivers=3, depots=2, days=1, window=600, fleet=fleet, teams=False,
        shared_vehicles=False, synchronised=0.25,
    )  # fmt: skip
    assert max(len(assert_agrees(generate(recipe, seed))) for seed in range(3)) >= 3


def test_cares_of_no_length_cannot_form_a_loop_of_their_own():
    cares = [Care("near", 0, 10.0, (0,)), Care("a", 1, 0.0, (0,)), Care("b", 1, 0.0, (0,))]
    assert assert_agrees(line_problem(cares, [Caregiver("c")]))[0, 1] == 40
