"""What NSGA-II does, as a run's own tables tell it."""

from collections import Counter

import pytest

from ghhc_dist import Instance, solve
from islands.clock import Clock
from tests.builders import random_problem

QUICK = {"backend": "inline", "population": 12, "balance_time_limit": 0}


@pytest.fixture(scope="module")
def week():
    return Instance(random_problem(2))


def calls(result, by):
    found = Counter()
    for row in result.operators.to_pylist():
        found[tuple(row[column] for column in by)] += row["calls"]
    return found


def test_each_variant_searches_its_own_number_of_offspring(week):
    result = solve(week, generations=6, **QUICK)
    counts = calls(result, ("operator", "variant"))
    searched = [counts["local_search", name] for name in ("plain", "alpha", "gamma", "delta")]
    assert searched == [0, 6 * 2, 7, 12]
    assert all(row["gain"] >= 0 for row in result.operators.to_pylist())
    spent = sum(result.operators["cpu_seconds"].to_pylist())
    assert 0.3 < spent / sum(result.history["cpu_seconds"].to_pylist()) <= 1


@pytest.mark.parametrize(
    ("options", "absent"),
    [
        ({"breeding": False}, {"block_crossover", "swap_mutation", "local_search"}),
        ({"crossover_rate": 0, "mutation_rate": 0}, {"block_crossover", "swap_mutation"}),
        ({"annealing_share": 0}, {"annealing"}),
    ],
)
def test_a_part_that_is_switched_off_is_never_called(week, options, absent):
    used = {name for (name,) in calls(solve(week, generations=2, **QUICK, **options), ["operator"])}
    every = {"construction", "annealing", "block_crossover", "swap_mutation", "local_search"}
    assert every - used == absent


def test_a_variant_gets_no_credit_before_its_local_search_has_begun(week):
    result = solve(week, generations=3, preset="paper", variants=["delta"], **QUICK)
    assert set(result.front["variant"].to_pylist()) == {"plain"}


def test_a_timed_search_counts_only_generations_that_bred(week):
    options = QUICK | {"population": 5000, "preset": "paper", "islands": 1}
    result = solve(week, time_limit=0.05, **options)
    assert {name for (name,) in calls(result, ["operator"])} == {"construction"}
    assert set(result.history["generation"].to_pylist()) == {0}


def test_a_clock_played_back_reads_as_it_did():
    clock, readings = Clock(0.002), [0.0]
    while readings[-1] < 1.5:
        readings.append(clock.read())
    again = Clock(100.0, clock.work)
    assert [again.read() for _ in readings[1:]] == readings[1:]
