"""A run in memory."""

from __future__ import annotations

from dataclasses import dataclass

import pyarrow as pa

from ghhc_dist.inputs.instance import Instance
from instances.rules.objectives import USUAL_AXES, Axes


@dataclass(frozen=True, eq=False, repr=False)
class RunTables:
    """All that reports and exports read. `Result` adds the way to a folder."""

    instance: Instance
    front: pa.Table
    visits: pa.Table
    routes: pa.Table
    breaks: pa.Table
    workloads: pa.Table
    unserved: pa.Table
    history: pa.Table
    run: pa.Table
    changes: pa.Table | None = None
    """The visits that differ from the earlier or the starting plan."""
    simulation: pa.Table | None = None
    risks: pa.Table | None = None
    """This and `simulation` come from `simulate`."""
    breaches: pa.Table | None = None
    """Only from `adopt`, of a plan that breaks rules."""
    comparison: pa.Table | None = None
    """Only with a starting plan, which has `solution_id` 0 here."""
    start: pa.Table | None = None
    """The starting plan's visits."""
    steps: pa.Table | None = None
    """Only from `improve`."""
    messages: pa.Table | None = None
    caveats: pa.Table | None = None
    """This and `messages` come from `replan`."""

    @property
    def objectives(self) -> Axes:
        """The names of the front's two axes."""
        return axes_in(self.run["objectives"][0].as_py())

    @property
    def recommended(self) -> int:
        """The `solution_id` of the plan that the front marks as recommended."""
        return int(self.front.filter(self.front["recommended"])["solution_id"][0].as_py())

    @property
    def cheapest(self) -> int:
        """The `solution_id` of the plan with the lowest cost."""
        return int(self.front.sort_by("cost")["solution_id"][0].as_py())

    @property
    def greenest(self) -> int:
        """The `solution_id` of the plan with the least CO2."""
        return int(self.front.sort_by("co2_kg")["solution_id"][0].as_py())

    @property
    def ended(self) -> str:
        """How it ended: "time_limit", "generations", "proven", "interrupted" or "adopted"."""
        return str(self.run["ended"][0].as_py())


def axes_in(cell: str | None) -> Axes:
    """From the column `objectives` of the table `run`."""
    first, _, second = (cell or "").partition(",")
    return (first, second) if cell else USUAL_AXES


def required_unserved(front: pa.Table) -> int:
    """The fewest care-days that a plan leaves out, optional ones aside."""
    return int(min(plan["unserved"] - plan["unserved_optional"] for plan in front.to_pylist()))
