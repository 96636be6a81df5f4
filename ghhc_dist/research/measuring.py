"""Compares the fronts of several runs of one instance."""

from __future__ import annotations

from collections.abc import Sequence

import pyarrow as pa

from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import PathLike
from ghhc_dist.runs.result import Result, load_run
from ghhc_dist.runs.schemas import Row
from instances.rules.objectives import Point, columns_of
from islands.nsga2.metrics import FrontMetrics, compare_fronts

METRICS = FrontMetrics._fields
_SCHEMA = pa.schema(
    {"run": pa.string(), "plans": pa.int64(), "unserved": pa.int64()}
    | dict.fromkeys(("best_cost", "best_co2_kg", *METRICS), pa.float64())
)


def metrics(*runs: Result | PathLike) -> pa.Table:
    """Hypervolume, IGD, spacing and diversity of each run, on a scale that they all share.

    A run that leaves more unserved than another cannot be compared with it, and gets nulls.
    """
    if not runs:
        raise OptionError("name at least one run")
    names = [f"run {n}" if isinstance(run, Result) else str(run) for n, run in enumerate(runs, 1)]
    results = [run if isinstance(run, Result) else load_run(run) for run in runs]
    for name, result in zip(names, results, strict=True):
        if result.instance.fingerprint != results[0].instance.fingerprint:
            raise OptionError(
                f"{name} and {names[0]} are runs of different instances, "
                "so their fronts cannot be compared"
            )
        if set(result.objectives) != set(results[0].objectives):
            raise OptionError(
                f"{name} is a front of {' against '.join(result.objectives)} and {names[0]} one "
                f"of {' against '.join(results[0].objectives)}, so they cannot be compared"
            )
    first, second = columns_of(results[0].objectives)
    plans = [result.front.to_pylist() for result in results]
    fronts = [[(plan[first], plan[second]) for plan in front] for front in plans]
    unserved = [min(plan["unserved"] for plan in front) for front in plans]
    rows = [
        {"run": name, "plans": len(front), "unserved": left_out}
        | {f"best_{column}": min(plan[column] for plan in front) for column in ("cost", "co2_kg")}
        | figures
        for name, front, left_out, figures in zip(
            names, plans, unserved, metric_rows(fronts, unserved), strict=True
        )
    ]
    return pa.Table.from_pylist(rows, _SCHEMA)


def metric_rows(fronts: Sequence[Sequence[Point]], unserved: Sequence[int]) -> list[Row]:
    """Leaving cares out saves km, so only the fronts that serve the most are measured."""
    best = [index for index, count in enumerate(unserved) if count == min(unserved)]
    measured = dict(zip(best, compare_fronts([fronts[index] for index in best]), strict=True))
    return [
        measured[index]._asdict() if index in measured else dict.fromkeys(METRICS)
        for index in range(len(fronts))
    ]
