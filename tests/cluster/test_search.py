import signal

import pytest

from cluster.errors import ClusterError
from cluster.opening import open_backend
from cluster.search import run_search
from cluster.signals import StopRequest
from ghhc_dist.checker import violations
from islands.settings import SearchSettings
from tests.builders import random_problem


@pytest.mark.parametrize(
    ("time_limit", "generations", "ended"),
    [
        (None, 3, "generations"),
        (600.0, 3, "generations"),
        (0.3, None, "time_limit"),
        (1e-9, 10**6, "time_limit"),
    ],
)
def test_the_first_limit_ends_a_search_with_plans(time_limit, generations, ended):
    problem = random_problem(1)
    settings = SearchSettings(time_limit, generations, islands=2, population=8)
    with open_backend("inline") as backend:
        outcome = run_search(backend, problem, settings)
    assert outcome.ended == ended
    assert outcome.front
    assert not any(violations(problem, each.plan) for each in outcome.front)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_search_with_the_plans_so_far(number):
    settings = SearchSettings(None, 10**6, islands=2, population=8)
    handler = signal.getsignal(number)
    with open_backend("inline") as backend:
        outcome = run_search(
            backend, random_problem(1), settings, lambda _: signal.raise_signal(number)
        )
    assert outcome.ended == "interrupted"
    assert backend.interrupted
    assert outcome.front
    assert signal.getsignal(number) == handler


@pytest.mark.parametrize("split", [False, True])
def test_every_saved_state_leads_to_the_same_front(split, monkeypatch):
    monkeypatch.setattr("cluster.saving.COST_SHARE", float("inf"))
    monkeypatch.setattr("cluster.saving.GAP_SHARE", 0)
    problem, states = random_problem(2), []
    settings = SearchSettings(None, 15, islands=3, population=4, split=split)
    with open_backend("inline") as backend:
        unbroken = run_search(backend, problem, settings, save=states.append)
        assert len(states) >= 3
        for state in states:
            assert run_search(backend, problem, settings, resumed=state).front == unbroken.front


def test_a_second_ctrl_c_stops_at_once():
    with StopRequest().listening():
        signal.raise_signal(signal.SIGINT)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(("kind", "address"), [("dask", None), ("inline", "auto")])
def test_a_backend_that_cannot_be_is_refused(kind, address):
    with pytest.raises(ClusterError), open_backend(kind, address=address):
        pass
