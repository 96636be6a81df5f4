"""Compares the fronts of several runs."""

from __future__ import annotations

from collections.abc import Sequence, Sized
from math import inf
from pathlib import Path

import pyarrow as pa

from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import PathLike
from ghhc_dist.runs.batch_layout import is_batch, job_named, jobs_in
from ghhc_dist.runs.front import non_dominated
from ghhc_dist.runs.result import Result, load_run
from ghhc_dist.runs.schemas import SCHEMAS, Row
from ghhc_dist.solving.options import checked_number
from instances.rules.objectives import OBJECTIVES, Point
from islands.nsga2.metrics import FrontMetrics, compare_fronts

METRICS = FrontMetrics._fields
_FIGURES = [
    field.name
    for field in SCHEMAS["front"]
    if field.type in (pa.int64(), pa.float64()) and field.name not in ("solution_id", "island")
]
_SCHEMA = pa.schema(
    {"run": pa.string(), "plans": pa.int64(), "unserved": pa.int64()}
    | dict.fromkeys(("best_cost", "best_co2_kg", *METRICS), pa.float64())
)


def metrics(
    *runs: Result | PathLike,
    jobs: Sequence[str] = (),
    columns: Sequence[str] | None = None,
    reference: Sequence[float] | None = None,
    mixed: bool = False,
) -> pa.Table:
    """Hypervolume, IGD, spacing and diversity of each run, on a scale that they all share.

    A batch stands for its `jobs`, or for all. `columns` names two columns of `front`, lower being
    better; by default the runs' objectives. A `reference` point fixes the scale, so that
    hypervolumes compare between calls. `mixed` allows runs of different instances or settings.
    A run that leaves more unserved than another cannot be compared with it, and gets nulls.
    """
    results = _opened(runs, [jobs] if isinstance(jobs, str) else jobs)
    (first_name, first), *others = results
    for name, result in others:
        if not mixed and result.instance.fingerprint != first.instance.fingerprint:
            raise OptionError(
                f"{name} and {first_name} are runs of different instances or settings, so their "
                "fronts cannot be compared. To do so all the same, give --mixed"
            )
        if columns is None and set(result.objectives) != set(first.objectives):
            raise OptionError(
                f"{name} is a front of {' against '.join(result.objectives)} and {first_name} one "
                f"of {' against '.join(first.objectives)}, so they cannot be compared. "
                "Name two --columns"
            )
    axes = _columns(first.objectives if columns is None else columns)
    plans = [result.front.to_pylist() for _, result in results]
    fronts = [_points(name, result.front, axes) for name, result in results]
    unserved = [min(plan["unserved"] for plan in front) for front in plans]
    measured = metric_rows(fronts, unserved, None if reference is None else _point(reference))
    rows = [
        {"run": name, "plans": len(front), "unserved": left_out}
        | {f"best_{column}": min(plan[column] for plan in front) for column in ("cost", "co2_kg")}
        | figures
        for (name, _), front, left_out, figures in zip(
            results, plans, unserved, measured, strict=True
        )
    ]
    return pa.Table.from_pylist(rows, _SCHEMA)


def metric_rows(
    fronts: Sequence[Sequence[Point]], unserved: Sequence[int], reference: Point | None = None
) -> list[Row]:
    """Leaving cares out saves km, so only the fronts that serve the most are measured."""
    best = [index for index, count in enumerate(unserved) if count == min(unserved)]
    figures = compare_fronts([fronts[index] for index in best], reference)
    measured = dict(zip(best, figures, strict=True))
    return [
        measured[index]._asdict() if index in measured else dict.fromkeys(METRICS)
        for index in range(len(fronts))
    ]


def _opened(runs: Sequence[Result | PathLike], jobs: Sequence[str]) -> list[tuple[str, Result]]:
    opened: list[tuple[str, Result]] = []
    for number, run in enumerate(runs, 1):
        if isinstance(run, Result):
            opened.append((f"run {number}", run))
        elif is_batch(folder := Path(run)):
            names = [job_named(folder, job) for job in jobs] or jobs_in(folder)
            opened += [(job, load_run(folder, job=job)) for job in names]
        else:
            opened.append((str(run), load_run(run)))
    if not opened:
        raise OptionError("name at least one run")
    if jobs and not any(is_batch(Path(run)) for run in runs if not isinstance(run, Result)):
        raise OptionError("a job is named, and none of the runs is a batch")
    return opened


def _columns(given: Sequence[str]) -> list[str]:
    names = [name.strip() for name in (given.split(",") if isinstance(given, str) else given)]
    columns = [OBJECTIVES[name].column if name in OBJECTIVES else name for name in names]
    if len(columns) != 2 or columns[0] == columns[1] or not set(columns) <= set(_FIGURES):
        raise OptionError(f"columns must be two of {', '.join(_FIGURES)}, not {given!r}")
    return columns


def _points(name: str, front: pa.Table, columns: Sequence[str]) -> list[Point]:
    """On other columns than its own, some of a run's plans may be dominated."""
    for column in columns:
        if front[column].null_count:
            raise OptionError(f"{name} has no {column}")
    points = list(zip(*(front[column].to_pylist() for column in columns), strict=True))
    return [points[index] for index in non_dominated(points)]


def _point(given: Sequence[float]) -> Point:
    if isinstance(given, str) or not isinstance(given, Sized) or len(given) != 2 or 0 in given:
        raise OptionError(f"reference must be two numbers above 0, not {given!r}")
    first, second = (checked_number("each of reference", value, 0, inf) for value in given)
    return first, second
