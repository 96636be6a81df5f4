"""A folder of weeks, and how `roll` tells what it may replace there."""

from __future__ import annotations

import datetime as dt
import hashlib
import json
import re
import shutil
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ghhc_dist.errors import OutputError
from ghhc_dist.inputs.instance import Instance
from ghhc_dist.rolling.master import Master
from ghhc_dist.runs.folder import RUN_FILES, RunFolder, is_run, weeks_in
from ghhc_dist.runs.result import Result, load_run
from ghhc_dist.runs.schemas import table_of
from instances.io.storage.fingerprint import fingerprint, labels_of

_KEY = "rolled"
_LEFT_BY_A_KILL = re.compile(r"\.\d{4}-\d\d-\d\d\.partial-[0-9a-f]{8}")
_SET_ASIDE = re.compile(r"(\d{4}-\d\d-\d\d)\.replaced-[0-9a-f]{8}")


class Stamp(NamedTuple):
    """Digests of what a week was rolled from."""

    inputs: str
    labels: str


def stamp_for(instance: Instance, master: Master, continuity: bool) -> Stamp:
    """The faces that earlier weeks brought, and a rest that binds nothing, make no other week."""
    problem = instance.problem
    bound = {shift.caregiver for shift in problem.shifts if shift.rested_late}
    people = (
        w if i in bound else replace(w, back_at=None) for i, w in enumerate(problem.caregivers)
    )
    history = (instance.dated or problem).history
    plain = replace(problem, caregivers=tuple(people), history=history)
    visits = sorted((task, sorted(people.items())) for task, people in master.visitors.items())
    return Stamp(_digest([fingerprint(plain), visits, continuity]), _digest(labels_of(problem)))


def stamped(result: Result, stamp: Stamp) -> Result:
    (run,) = result.run.to_pylist()
    noted = json.loads(run["options"]) | {_KEY: [*stamp, _plan_digest(result)]}
    run |= {"command": "roll", "options": json.dumps(noted)}
    return replace(result, run=table_of("run", [run]))


def stamp_of(result: Result) -> Stamp | None:
    """None unless `roll` made the run, and nobody has changed its plan or its tables since."""
    (run,) = result.run.to_pylist()
    try:
        inputs, labels, plan = json.loads(run["options"])[_KEY]
    except (KeyError, TypeError, ValueError):
        return None
    is_intact = plan == _plan_digest(result) and run["fingerprint"] == result.instance.fingerprint
    return Stamp(inputs, labels) if run["command"] == "roll" and is_intact else None


class WeekFolder:
    """With no path, it holds nothing and keeps nothing."""

    def __init__(self, path: Path | None, source: Path | None, mondays: list[dt.date]) -> None:
        """Raises `OutputError` now if one of these weeks could not be written later."""
        self._path, self._read = path, dict[dt.date, Result]()
        if path is None:
            return
        if is_run(path) or (path.exists() and not path.is_dir()):
            raise OutputError(f"{path} is not a folder of weeks. Choose another name.")
        if path.is_dir():
            _recover(path)
        for monday in mondays:
            RunFolder(path / str(monday), True, source).check()

    def week(self, monday: dt.date) -> Result | None:
        if monday not in self._read and self._path and monday in weeks_in(self._path):
            self._read[monday] = load_run(self._path / str(monday))
        return self._read.get(monday)

    def save(self, monday: dt.date, result: Result) -> None:
        """A week that somebody has replanned in the meantime stays."""
        if self._path is None:
            return
        self._read.pop(monday, None)
        if (there := self.week(monday)) and not stamp_of(there):
            raise OutputError(f"{self._path / str(monday)} changed meanwhile. Roll again.")
        result.save(self._path / str(monday), overwrite=True)
        self._read[monday] = result

    def remove(self, monday: dt.date) -> None:
        """The run goes, and any file of the user's stays."""
        for name in RUN_FILES if self._path and self._read.pop(monday, None) else ():
            assert self._path
            entry = self._path / str(monday) / name
            shutil.rmtree(entry) if entry.is_dir() else entry.unlink(missing_ok=True)


def _recover(folder: Path) -> None:
    """From a kill: a week that was half written goes, and one that was half replaced is back."""
    for entry in folder.iterdir():
        if _LEFT_BY_A_KILL.fullmatch(entry.name):
            shutil.rmtree(entry, ignore_errors=True)
        elif (match := _SET_ASIDE.fullmatch(entry.name)) and not (folder / match[1]).exists():
            entry.rename(folder / match[1])


def _plan_digest(result: Result) -> str:
    columns = ["day", "caregiver_id", "start"]
    visits, breaks = result.visits.select([*columns, "care_id"]), result.breaks.select(columns)
    return _digest(
        [visits.to_pydict(), breaks.to_pydict(), result.routes["vehicle_id"].to_pylist()]
    )


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:32]
