"""The backend on a Ray that the caller has started."""

import psutil
import pytest
import ray

from cluster.connection import connected
from cluster.errors import ClusterError
from cluster.local import local_head
from cluster.opening import open_backend
from cluster.search import run_search
from ghhc_dist import Variant, solve
from islands.settings import SearchSettings
from tests.builders import random_plan, random_problem

SETTINGS = SearchSettings(time_limit=None, generations=25, islands=2, population=8, seed=3)


@pytest.fixture(scope="module")
def head():
    with local_head(2) as head, connected(head, None):
        yield head


def islands_of(head):
    family = psutil.Process(head.process.pid).children(recursive=True)
    return [process for process in family if process.name().startswith("ray::Island")]


def inline_front(problem):
    with open_backend("inline") as backend:
        return run_search(backend, problem, SETTINGS).front


@pytest.mark.parametrize("cpus", [None, 1])
def test_generations_give_the_same_front_as_inline(head, cpus):
    problem = random_problem(2)
    with open_backend("ray", cpus=cpus) as backend:
        outcome = run_search(backend, problem, SETTINGS)
        assert backend.cores == (cpus or 2)
    assert ray.is_initialized()
    assert (outcome.ended, outcome.front) == ("generations", inline_front(problem))


def test_a_timed_search_on_two_cores_is_repeated_inline(head):
    problem, settings = random_problem(2), SearchSettings(0.7, islands=2, cores=2)
    with open_backend("ray") as backend:
        first = run_search(backend, problem, settings)
    with open_backend("inline") as backend:
        again = run_search(backend, problem, settings, trace=first.trace)
    assert again.front == first.front
    assert [row.steps for row in again.history] == [row.steps for row in first.history]


def test_own_operators_go_to_the_workers_and_so_do_their_faults(head, small_week):
    def drop_one(plan, rng):
        plan.remove(plan.visits()[rng.integers(len(plan.visits()))])

    def broken(plan, rng):
        raise ZeroDivisionError("mine")

    asked = {"generations": 2, "islands": 1, "population": 4, "balance_time_limit": 0}
    asked |= {"variants": [Variant("mine", drop_one)], "mutation_rate": 1}
    assert solve(small_week, **asked).visits == solve(small_week, backend="inline", **asked).visits
    with pytest.raises(ZeroDivisionError, match=r"(?s)in broken.*mine"):
        solve(small_week, mutation=broken, **asked)


def test_dead_islands_are_replaced_and_nothing_changes(head):
    problem, killed = random_problem(2), []

    def kill_once(_):
        if not killed:
            killed.extend(islands_of(head))
            for process in killed:
                process.kill()

    with open_backend("ray") as backend:
        outcome = run_search(backend, problem, SETTINGS, kill_once)
    assert len(killed) >= SETTINGS.islands
    assert len(outcome.history) > SETTINGS.islands
    assert outcome.front == inline_front(problem)


def test_balancing_matches_inline_plan_for_plan(head):
    problem = random_problem(4, shared_vehicles=True)
    plans = [random_plan(problem, seed) for seed in range(5)]
    with open_backend("ray") as on_ray, open_backend("inline") as inline:
        assert on_ray.balance(problem, plans, 60) == inline.balance(problem, plans, 60)
        assert on_ray.balance(problem, plans, 0) == [(plan, "skipped", None) for plan in plans]


def test_timing_matches_inline_plan_for_plan(head, monkeypatch):
    problem = random_problem(2)
    plans = [random_plan(problem, seed) for seed in range(5)]
    with open_backend("inline") as inline:
        expected = inline.time(problem, plans)
    monkeypatch.setattr("cluster.backend.VISITS_WORTH_WORKERS", 0)
    monkeypatch.setattr("cluster.backend.timed", None)  # so that only the workers can do it
    with open_backend("ray") as on_ray:
        assert on_ray.time(problem, plans) == expected != plans


def test_another_address_is_refused_while_connected(head):
    with (
        pytest.raises(ClusterError, match="already connected"),
        open_backend("ray", address="not an address") as backend,
    ):
        assert backend.cores
