"""OR-Tools routing on an HHCRSP file: first with hard windows, then with the true objective.

Its filters price lateness route by route. Where links make a plan late they pass nearly every
move, and the search crawls. Hard windows keep the filters sharp, and give a start that is hardly
late at all.
"""

from __future__ import annotations

from pathlib import Path
from time import monotonic
from typing import Any

from benchmarks.peers.completion import completed
from benchmarks.peers.schedule import Answer, earliest_plan
from instances.io.storage.reading import read_problem
from instances.rules.score import score

_FEW_CARES = 120  # up to which the true objective is quick enough to get most of the time


def solve(file: Path, seconds: float, seed: int, lane: int, lanes: int) -> Answer:
    """Even lanes use guided local search; odd ones ruin and recreate, and then annealing."""
    from benchmarks.peers.ortools_model import Day

    problem = read_problem(file).problem
    hard, soft = Day(problem, soft=False), Day(problem, soft=True)
    for day in (hard, soft):
        day.routing.solver().ReSeed(seed * lanes + lane)
    guided, share = lane % 2 == 0, 0.25 if len(problem.cares) <= _FEW_CARES else 0.7
    began, curve = monotonic(), []

    def note(cost: float) -> None:
        curve.append((monotonic() - began, cost))

    opening = _parameters(share * seconds, "GUIDED_LOCAL_SEARCH" if guided else "GREEDY_DESCENT")
    stops = hard.search(opening if guided else _with_ruin_and_recreate(opening))
    stops = completed(problem, stops or [[] for _ in problem.caregivers])
    note(score(problem, earliest_plan(problem, stops)).cost)
    if (left := began + seconds - monotonic()) > 0:
        closing = _parameters(left, "GUIDED_LOCAL_SEARCH" if guided else "SIMULATED_ANNEALING")
        closing.use_multi_armed_bandit_concatenate_operators = not guided
        stops = soft.search(closing, stops, note) or stops
    return Answer(stops, curve, monotonic() - began)


def _parameters(seconds: float, metaheuristic: str) -> Any:
    from ortools.constraint_solver import pywrapcp

    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.time_limit.FromMilliseconds(max(1, round(1000 * seconds)))
    parameters.first_solution_strategy = "PARALLEL_CHEAPEST_INSERTION"
    parameters.local_search_metaheuristic = metaheuristic
    # Earliest starts are the cheapest, so no LP has to find them.
    parameters.disable_scheduling_beware_this_may_degrade_performance = True
    return parameters


def _with_ruin_and_recreate(parameters: Any) -> Any:
    parameters.use_iterated_local_search = True
    parameters.first_solution_strategy = "LOCAL_CHEAPEST_COST_INSERTION"
    search = parameters.iterated_local_search_parameters
    search.improve_perturbed_solution = False
    search.reference_solution_acceptance_strategy.simulated_annealing.automatic_temperatures = True
    search.ruin_recreate_parameters.recreate_strategy.heuristic = "LOCAL_CHEAPEST_COST_INSERTION"
    strings = search.ruin_recreate_parameters.ruin_strategies.add().sisr
    strings.max_removed_sequence_size = strings.avg_num_removed_visits = 10
    strings.bypass_factor = 0.01
    return parameters
