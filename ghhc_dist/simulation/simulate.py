"""`simulate`: every plan of a run, and the tables that say how they fare."""

from __future__ import annotations

from dataclasses import asdict, replace
from pathlib import Path

from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import PathLike
from ghhc_dist.runs.plans import plans_of, problem_of
from ghhc_dist.runs.result import Result, result_of, save_tables
from ghhc_dist.runs.schemas import Row, table_of
from ghhc_dist.simulation import defaults
from ghhc_dist.simulation.summing import punctuality
from ghhc_dist.simulation.week import Chance
from ghhc_dist.solving.options import checked_number
from instances.model.records import MINUTES_A_DAY

_MOST_SAMPLES = 1_000_000
_MOST_DRAWS = 200_000_000
"""Samples times visits: two days' are in memory together."""
_WIDEST_SPREAD = 5.0


def simulate(
    run: Result | PathLike,
    *,
    samples: int = defaults.SAMPLES,
    seed: int = 0,
    travel_spread: float = defaults.TRAVEL_SPREAD,
    service_spread: float = defaults.SERVICE_SPREAD,
    grace_minutes: float = defaults.GRACE_MINUTES,
) -> Result:
    """The run with its `simulation` and `risks` tables. A folder also gets them as files.

    A spread is the standard deviation of a time, as a share of the planned time. A care is on time
    if it starts at most `grace_minutes` after its planned start.
    """
    chance = Chance(
        int(checked_number("samples", samples, 1, _MOST_SAMPLES, whole=True)),
        int(checked_number("seed", seed, 0, 2**63 - 1, whole=True)),
        checked_number("travel_spread", travel_spread, 0, _WIDEST_SPREAD),
        checked_number("service_spread", service_spread, 0, _WIDEST_SPREAD),
    )
    grace = checked_number("grace_minutes", grace_minutes, 0, MINUTES_A_DAY)
    result = result_of(run)
    if samples > (most := _MOST_DRAWS // max(1, result.instance.counts["visits"])):
        raise OptionError(f"samples must be at most {most:,} for a week of this size")

    problem = problem_of(result)
    summaries: list[Row] = []
    risks = []
    for solution_id, plan in plans_of(result, problem).items():
        figures, visits = punctuality(problem, plan, chance, grace)
        own = {"solution_id": solution_id}
        summaries.append(own | figures | asdict(chance) | {"grace_minutes": grace})
        risks += [own | visit for visit in visits]
    tables = {"risks": table_of("risks", risks), "simulation": table_of("simulation", summaries)}
    result = replace(result, **tables)
    if not isinstance(run, Result):
        save_tables(result, Path(run), tables)
    return result
