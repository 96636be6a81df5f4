"""The plans that an export is of: one of a run, or one for each week of a rolled folder."""

from __future__ import annotations

import os
from datetime import date
from pathlib import Path
from typing import NamedTuple, Protocol

from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import PathLike
from ghhc_dist.runs.folder import is_run, weeks_in
from ghhc_dist.runs.result import Result, load_run


class Rolled(Protocol):
    @property
    def weeks(self) -> dict[date, Result]: ...


class Chosen(NamedTuple):
    result: Result
    solution_id: int
    week: date | None


Runs = Result | dict[date, Result]


def opened(source: Result | Rolled | PathLike, week: date | None = None) -> Runs:
    """A run, or the runs of a folder by their Mondays. Of those, `week` picks one."""
    if isinstance(source, Result):
        return source
    if isinstance(source, str | os.PathLike):
        if is_run(Path(source)) or not (found := weeks_in(Path(source))):
            return load_run(source)
        runs = {monday: load_run(run) for monday, run in found.items() if week in (None, monday)}
    else:
        runs = source.weeks
    if not runs or (week and week not in runs):
        raise OptionError(f"there is no week of {week or 'any date'} among those that were rolled")
    return runs[week] if week else runs


def chosen_plan(result: Result, usual: str, solution: int | None, week: date | None) -> Chosen:
    """`usual` is the attribute of the result that names a plan, if `solution` does not."""
    if solution is None:
        solution = int(getattr(result, usual))
    if solution not in (ids := result.front["solution_id"].to_pylist()):
        raise OptionError(f"the run has no plan {solution!r}; its plans are {ids[0]} to {ids[-1]}")
    if (own := result.instance.week) and week not in (None, own):
        raise OptionError(f"the run is of the week of {own}, and not of {week}")
    return Chosen(result, solution, week or own)
