"""A run in memory."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, fields

import pyarrow as pa

from ghhc_dist.inputs.instance import Instance
from instances.model.records import DAYS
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
    operators: pa.Table | None = None
    trace: pa.Table | None = None
    """This and `operators` come from any search."""

    def __post_init__(self) -> None:
        for field in fields(self):
            if isinstance(table := getattr(self, field.name), pa.Table):
                object.__setattr__(self, field.name, _dated(table, self.instance.week))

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


def _dated(table: pa.Table, monday: dt.date | None) -> pa.Table:
    """With its `date` filled in: of each row's day, or else of the week's Monday."""
    if monday is None or "date" not in table.column_names:
        return table
    dates = {day: monday + dt.timedelta(offset) for offset, day in enumerate(DAYS)}
    days = table["day"].to_pylist() if "day" in table.column_names else DAYS[:1] * len(table)
    column = pa.array([dates.get(day, monday) for day in days], pa.date32())
    return table.set_column(table.column_names.index("date"), "date", column)


def axes_in(cell: str | None) -> Axes:
    """From the column `objectives` of the table `run`."""
    first, _, second = (cell or "").partition(",")
    return (first, second) if cell else USUAL_AXES


def required_unserved(front: pa.Table) -> int:
    """The fewest care-days that a plan leaves out, optional ones aside."""
    return int(min(plan["unserved"] - plan["unserved_optional"] for plan in front.to_pylist()))
