"""`suggest`: can we take this client, and when?"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import Instance, PathLike
from ghhc_dist.inputs.weeks import Week
from ghhc_dist.replanning.moments import read_moment
from ghhc_dist.replanning.prices import usual_prices
from ghhc_dist.replanning.situation import instance_after, situation
from ghhc_dist.runs.costs import cost_unit
from ghhc_dist.runs.result import Result, result_of
from ghhc_dist.runs.schemas import Row
from ghhc_dist.solving.options import checked_number
from ghhc_dist.suggesting import defaults
from ghhc_dist.suggesting.answer import Suggestions, option_rows, suggestions
from ghhc_dist.suggesting.draft import Draft
from ghhc_dist.suggesting.options import Option, best_options
from ghhc_dist.suggesting.refusals import Refusals
from ghhc_dist.suggesting.wishes import Call, calls, households, times_short
from instances.errors import did_you_mean
from instances.model.problem import Problem
from instances.rules.score import unserved_tasks


def suggest(
    run: Result | PathLike,
    instance: Instance | PathLike,
    *,
    moment: str | None = None,
    solution: int | None = None,
    options: int = defaults.OPTIONS,
    patients: Collection[str] = (),
    week: Week | None = None,
) -> Suggestions:
    """Up to `options` ways to add each care of the instance that the run's plan lacks.

    Nothing is written. `moment` and `solution` are as in `replan`. With `patients`, only the cares
    of those ids are looked at.
    """
    count = int(checked_number("options", options, 1, defaults.MOST_OPTIONS, whole=True))
    earlier = result_of(run)
    new = instance_after(earlier, instance, week, is_next=moment is None).problem
    when = None if moment is None else read_moment(moment, new.settings.week, [])
    if not earlier.run["continuity"][0].as_py():
        new = new.without_continuity()
    wanted = _positions(new, [patients] if isinstance(patients, str) else patients)
    prices = usual_prices(new)._replace(extra_face=None)
    problem = situation(earlier, solution, new, when, prices).problem
    assert problem.baseline
    base = Draft(problem, problem.baseline)

    known = {care.id for care in earlier.instance.problem.cares}
    lacking = sorted({care for _, care in unserved_tasks(problem, base.plan)})
    # What an earlier plan left out on days that are over is no news.
    lacking = [c for c in lacking if times_short(base, c) or problem.cares[c].id not in known]
    groups = households(problem, lacking)
    pinned = {pin.care for pin in problem.pins}
    is_old = {care: problem.cares[care].id in known for care in lacking}
    groups.sort(key=lambda cares: (pinned.isdisjoint(cares), all(map(is_old.get, cares))))
    rows: dict[str, list[Row]] = defaultdict(list)
    refusals = Refusals(problem)
    for cares in groups:
        is_asked = not wanted or any(problem.cares[care].patient in wanted for care in cares)
        is_agreed = not pinned.isdisjoint(cares)
        wished = calls(base, cares) if is_asked or is_agreed else []
        found = best_options(base, wished, count if is_asked else 1) if wished else []
        if is_asked:
            _answer(base, cares, wished, found, refusals, rows)
        if is_agreed and found:  # so that its room is offered to nobody else
            base = found[0].draft.as_base()
    return suggestions(rows, cost_unit(problem))


def _positions(problem: Problem, names: Collection[str]) -> set[int]:
    known = {patient.id: index for index, patient in enumerate(problem.patients)}
    for name in names:
        if name not in known:
            guess = did_you_mean(str(name), known) or ""
            raise OptionError(f"the instance has no patient {name!r}. {guess}".rstrip())
    return {known[name] for name in names}


def _answer(
    base: Draft,
    cares: list[int],
    wished: list[Call],
    found: list[Option],
    refusals: Refusals,
    rows: dict[str, list[Row]],
) -> None:
    """Patients whose cares are linked are answered together, under the first one's id."""
    patient = base.problem.patients[base.problem.cares[cares[0]].patient].id
    for number, option in enumerate(found, 1):
        key = {"patient_id": patient, "option": number}
        for table, row in option_rows(base, wished, option):
            rows[table].append(key | row)
        rows["unserved"] += [key | row for row in refusals.rows(base, option.draft, cares, wished)]
    if not found:
        rows["unserved"] += [
            {"patient_id": patient} | r for r in refusals.rows(base, base, cares, wished)
        ]
