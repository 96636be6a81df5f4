"""`replan`: from a run and what has changed to the run that changes least."""

from __future__ import annotations

import logging
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any

from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import Instance, PathLike
from ghhc_dist.inputs.weeks import Week
from ghhc_dist.replanning import defaults
from ghhc_dist.replanning.absent import with_absences
from ghhc_dist.replanning.moments import doubts_about, read_moment
from ghhc_dist.replanning.prices import chosen_prices
from ghhc_dist.replanning.situation import Call, instance_after, situation
from ghhc_dist.replanning.tabulating import replanned_run
from ghhc_dist.runs.replan_record import Record, record_of
from ghhc_dist.runs.result import Result, result_of
from ghhc_dist.solving.options import MACHINE_OPTIONS, Options, checked_number, chosen_options
from ghhc_dist.solving.pipeline import plan_and_save
from ghhc_dist.solving.progress import Progress
from instances.model.records import MINUTES_A_DAY


def replan(
    run: Result | PathLike,
    instance: Instance | PathLike | None = None,
    options: Options | None = None,
    *,
    moment: str | None = None,
    absent: str | Collection[str] = (),
    until: str | None = None,
    notice: float | None = None,
    not_done: str | Collection[str] = (),
    week: Week | None = None,
    solution: int | None = None,
    allow_extra_face: bool = False,
    time_price: float | None = None,
    caregiver_price: float | None = None,
    stranger_price: float | None = None,
    extra_face_price: float | None = None,
    output: PathLike | None = None,
    overwrite: bool = False,
    progress: Callable[[Progress], None] | None = None,
    **changes: Any,
) -> Result:
    """Adapt one plan of a run, and return that plan with its `changes`, `messages` and `caveats`.

    With a `moment` such as "Wed 11:30", what has started by then stays, and `instance` is by
    default the run's own. Without one, the whole of the next week is planned.

    `absent` names caregivers or patients, by id or name, who are away from the moment through
    `until`, or else to the week's end. Nobody sets off on a changed drive for `notice` minutes:
    45 with `absent`, and else 0. `not_done` names cares whose last visit was not made after all.

    Prices are in the unit of the cost: by default 10, 50, 25 and 500 km, or what it costs to drive
    that far. With `absent`, all but the third are ten times that. The other arguments are those
    of `solve`.
    """
    absent, not_done = ([one] if isinstance(one, str) else one for one in (absent, not_done))
    if moment is None and (absent or not_done or notice is not None or instance is None):
        raise OptionError(
            'say from when the change holds, as --from "Tue 06:30", or --from Mon for the whole '
            "week. To plan next week, give its instance and no absence."
        )
    if until is not None and not absent:
        raise OptionError("until ends an absence, and nobody is named as absent")
    if notice is not None:
        notice = checked_number("notice", notice, 0, MINUTES_A_DAY)
    earlier = result_of(run)
    options = _options(chosen_options(options, changes), earlier, is_urgent=bool(absent))
    instance = _own_instance(earlier) if instance is None else instance
    instance = instance_after(earlier, instance, week, is_next=moment is None)

    warnings: list[str] = []
    when = None if moment is None else read_moment(moment, instance.week, warnings)
    last = None if until is None else read_moment(until, instance.week, warnings, is_end=True)
    wished = time_price, caregiver_price, stranger_price, extra_face_price
    prices = chosen_prices(instance.problem, wished, allow_extra_face, is_urgent=bool(absent))
    new = instance.problem if options.continuity else instance.problem.without_continuity()
    given = situation(earlier, solution, new, when, prices, Call(absent, last, notice, not_done))
    warnings += doubts_about(when, given.old, given.plan)
    for warning in warnings:
        logging.getLogger("ghhc").warning("Warning: %s", warning)

    asked = {
        "earlier_fingerprint": earlier.run["fingerprint"][0].as_py(),
        "earlier_solution_id": given.solution,
        "prices": prices._asdict(),
    }
    problem = replace(given.problem, settings=instance.problem.settings)
    lived = replace(instance, problem=problem, warnings=(*instance.warnings, *warnings))
    tabulate = partial(replanned_run, given, asked)
    return plan_and_save(lived, options, output, overwrite, progress, tabulate=tabulate)


def _own_instance(run: Result) -> Instance:
    """As it was given: without the shifts and the faces that its plan added to the stored one."""
    record, problem = record_of(run) or Record(), run.instance.problem
    patients = tuple(
        replace(home, max_caregivers=record.usual_faces.get(home.id, home.max_caregivers))
        for home in problem.patients
    )
    return Instance(with_absences(replace(problem, patients=patients), record.withdrawn))


def _options(given: dict[str, Any], earlier: Result, is_urgent: bool) -> Options:
    """Changes are priced as cost, so only cost is searched. Stage 2 would hand routes round."""
    if is_urgent and given.keys().isdisjoint(MACHINE_OPTIONS):
        # Ray takes longer to start than the search lasts, and islands would only share its seconds.
        given = {"backend": "inline", "islands": 1} | given
    options = Options(**given)
    usual = defaults.URGENT_TIME_LIMIT if is_urgent else defaults.TIME_LIMIT
    unlimited = options.time_limit is None and options.generations is None
    return replace(
        options,
        objective="cost",
        objectives=Options.objectives,
        balance_time_limit=0.0,
        continuity=options.continuity and bool(earlier.run["continuity"][0].as_py()),
        time_limit=usual if unlimited else options.time_limit,
    )
