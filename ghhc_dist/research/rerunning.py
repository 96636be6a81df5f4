"""The same plans again, from a run's own record."""

from __future__ import annotations

import json
import logging
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from functools import partial
from typing import Any

from ghhc_dist.errors import OptionError
from ghhc_dist.improving.improve import improved
from ghhc_dist.inputs.instance import PathLike
from ghhc_dist.runs.assemble import assemble, provenance
from ghhc_dist.runs.plans import start_plan_of
from ghhc_dist.runs.result import Result, result_of
from ghhc_dist.runs.schemas import Row
from ghhc_dist.runs.start_plan import OPTION
from ghhc_dist.solving.bookkeeping import Phases, processor
from ghhc_dist.solving.destination import without_checkpoints
from ghhc_dist.solving.options import Options, chosen_options
from ghhc_dist.solving.pipeline import planned
from ghhc_dist.solving.progress import Progress
from ghhc_dist.solving.record import Record

logger = logging.getLogger("ghhc")


def rerun(
    run: Result | PathLike,
    *,
    output: PathLike | None = None,
    overwrite: bool = False,
    backend: str | None = None,
    address: str | None = None,
    cpus: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    **own: Any,
) -> Result:
    """Search again as a run of `solve` or `improve` did, even one that had a time limit.

    Each island does the same work, and their results are taken in the same order, on any backend
    and any number of cores. On another release or type of processor the plans may differ, and a
    warning says so, as another does if they turn out to. Your own `variants`, `mutation`,
    `crossover` and `topology` must be given again.
    """
    earlier = result_of(run)
    about = earlier.run.to_pylist()[0]
    if about["command"] not in ("solve", "improve"):
        raise OptionError(
            f"this run was made by {about['command']}, from more than it stores. "
            "Only those of solve and improve can be rerun."
        )
    stored, start = json.loads(about["options"] or "{}"), start_plan_of(earlier)
    if OPTION in stored and start is None:
        raise OptionError(
            "this run started from a plan that it does not store, as it is from an earlier "
            "release. Solve again with --start-from."
        )
    record = None if earlier.trace is None else Record.from_table(earlier.trace)
    kept = {field.name: stored[field.name] for field in fields(Options) if field.name in stored}
    backend = backend or ("ray" if address else kept.get("backend", Options.backend))
    kept |= {"backend": backend, "address": address, "cpus": cpus}
    options = Options(**kept | chosen_options(None, own))
    for name in own:
        if json.loads(json.dumps(now := getattr(options, name))) != kept.get(name):
            raise OptionError(f"the run had {name} {kept.get(name)}, and a rerun cannot have {now}")
    if record and not record.handovers:  # it was interrupted before stage 2
        options = replace(options, balance_time_limit=0)
    notes = list(_doubts(about, provenance(earlier.instance), record is not None))
    for note in notes:
        logger.warning("Warning: %s", note)

    instance, phases = replace(earlier.instance, warnings=tuple(notes)), Phases(progress)
    destination = without_checkpoints(instance, options, output, overwrite)
    money = None if earlier.comparison is None else earlier.comparison["money_when_run"][0].as_py()
    if about["command"] == "improve" and start is not None:
        result = improved(instance, destination, phases, start, money, record)
    else:
        tabulate = partial(assemble, start=start)
        result = planned(instance, destination, phases, tabulate, start, money, record=record)
    if not has_same_plans(result, earlier):
        logger.warning("Warning: the plans are not the same as those of the first run.")
    return result


def has_same_plans(one: Result, other: Result) -> bool:
    return bool(one.visits.equals(other.visits) and one.breaks.equals(other.breaks))


def _doubts(then: Row, now: Row, has_record: bool) -> Iterator[str]:
    old, new = (
        {"ghhc": row["ghhc_version"], **json.loads(row["versions"] or "{}")} for row in (then, now)
    )
    if changed := [name for name in old if old[name] != new.get(name)]:
        was, is_now = (", ".join(f"{n} {each.get(n)}" for n in changed) for each in (old, new))
        yield f"the run was made with {was}, and this is {is_now}. The plans may differ."
    if then["processor"] not in (None, processor()):
        yield (
            f"the run was made on a processor of type {then['processor']}, and this one is "
            f"{processor()}. The plans may differ."
        )
    if not has_record:
        yield (
            "the run began in a release that kept no record of its search, so only its options "
            "are repeated. The plans may differ."
        )
