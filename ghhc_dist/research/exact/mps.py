"""The exact model as a file for any other MILP solver."""

from __future__ import annotations

from ghhc_dist.files.drafts import drafting
from ghhc_dist.inputs.instance import Instance, PathLike, as_instance
from ghhc_dist.inputs.weeks import Week
from ghhc_dist.research.exact.model import WeekModel
from ghhc_dist.research.exact.scope import packages_of
from ghhc_dist.runs.folder import spare_run_tables
from instances.errors import refusal


def write_mps(
    instance: Instance | PathLike,
    path: PathLike,
    *,
    continuity: bool = True,
    overwrite: bool = False,
    week: Week | None = None,
) -> None:
    """Write the MILP of the cheapest plan that serves all required care, in free MPS.

    Its columns `cost` and `co2_kg` hold the two totals, so either can be capped or minimised.
    """
    instance = as_instance(instance, week)
    problem = instance.problem if continuity else instance.problem.without_continuity()
    source = str(instance.source or "the instance")
    if not (packages := packages_of(problem, source)):
        raise refusal(source, "has no care that any shift could hold, so there is no model")
    spare_run_tables(path)
    with drafting(path, overwrite) as draft:
        model = WeekModel(problem, packages)
        model.serve_all_required()
        # As columns, the totals keep their constant parts, which an MPS objective would lose.
        cost, co2 = model.lp.add_variable("cost"), model.lp.add_variable("co2_kg")
        model.lp += cost == model.cost
        model.lp += co2 == model.co2
        model.lp.setObjective(1 * cost)
        model.lp.writeMPS(str(draft))
