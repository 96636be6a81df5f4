"""What is being edited, a run or the weeks of a rolled folder, and where it is saved."""

from __future__ import annotations

import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import count, pairwise
from pathlib import Path

from ghhc_dist.editor.asking import Ask
from ghhc_dist.editor.draft import Draft
from ghhc_dist.editor.journal import digest_of
from ghhc_dist.editor.session import Session
from ghhc_dist.errors import OptionError, OutputError
from ghhc_dist.runs.folder import RunFolder, is_run, weeks_in
from ghhc_dist.runs.schemas import Row
from instances.calendar.carry import following, without_carry
from instances.calendar.weeks import ONE_WEEK
from instances.checker import violations
from instances.diagnosis.wording import counted

ONLY_WEEK = "run"
"""What a run that is edited by itself is called in addresses."""


class Weeks:
    """A folder is saved whole: its edited weeks, and copies of the others."""

    def __init__(self, source: Path, output: Path | None, overwrite: bool) -> None:
        """Raises now if the run cannot be read, or `output` could not be written later."""
        self._mondays = {} if is_run(source) or not source.is_dir() else weeks_in(source)
        self._runs = {str(monday): run for monday, run in sorted(self._mondays.items())}
        self._runs = self._runs or {ONLY_WEEK: source}
        self.names = list(self._runs)
        self._source, self._output, self._overwrite = source.resolve(), output, overwrite
        # Nothing is put inside a rolled folder, whose tables are read as one data set.
        is_a_week = self._source in weeks_in(self._source.parent).values()
        home = self._source.parent if is_a_week else self._source
        self._namesake = home.with_name(f"{home.name}-{self._source.name}") if is_a_week else home
        folder = output.resolve().parent if output and not os.access(home.parent, os.W_OK) else None
        self.edits = (folder or home.parent) / f"{home.name}.edits"
        self.saved: list[Path] = []
        self._sessions: dict[str, Session] = {}
        self._lock = threading.RLock()
        with ExitStack() as unless_usable:
            unless_usable.callback(self.close)
            self.page_data(self.names[0])  # so that the first page is ready
            if output:
                self._folders(output)
            unless_usable.pop_all()

    def session(self, week: str) -> Session:
        with self._lock:
            if week not in self._sessions:
                self._sessions[week] = Session(self._runs[week], self.edits)
            return self._sessions[week]

    def page_data(self, week: str) -> Row:
        where = {"week": week, "weeks": self.names, "stem": self._runs[week].resolve().name}
        return self.session(week).page_data() | where

    def outlook(self) -> Row:
        """Where a save would go, and what is broken that the open week cannot show."""
        with self._lock:
            return {"output": str(self._target()), "faults": list(self._faults())}

    def save(self, session: Session, ask: Ask) -> Row:
        with self._lock, session.at_revision(ask):
            sessions = {week: self.session(week) for week in self.names}
            edited = {w: s for w, s in sessions.items() if s is session or s.history.done}
            runs = {week: one.as_run() for week, one in edited.items()}
            broken = sum(run.breaches.num_rows for run in runs.values() if run.breaches)
            if (broken := broken + len(list(self._seams()))) and not ask.flag("allowBreaches"):
                raise OptionError(
                    f"The plan breaks {counted(broken, 'rule')}, so it was not saved."
                )
            target = self._target()
            for week, folder in self._folders(target).items():
                if week in runs:
                    runs[week].save(folder.path, overwrite=folder.overwrite)
                else:
                    with folder.writing() as scratch:
                        shutil.copytree(self._runs[week], scratch, dirs_exist_ok=True)
                sessions[week].note_save(target.resolve(), digest_of(folder.path))
            self.saved.append(target)
            return session.standing()

    def close(self) -> None:
        for session in self._sessions.values():
            session.close()
        self._sessions = {}

    def _target(self) -> Path:
        names = (f"{self._namesake.name}-edited" + f"-{n}" * (n > 1) for n in count(1))
        return self._output or next(
            p for p in map(self._namesake.with_name, names) if not p.exists()
        )

    def _folders(self, target: Path) -> dict[str, RunFolder]:
        """For each week, checked. What the editor saved there earlier may be replaced."""
        place = target.resolve()
        if any(
            place.is_relative_to(p) or p.is_relative_to(place) for p in (self._source, self.edits)
        ):
            raise OutputError(f"{target} would change what is being edited. Choose another folder.")
        if self._mondays and is_run(target):
            raise OutputError(f"{target} is a run, and not a folder of weeks. Choose another name.")
        folders = {}
        for week in self.names:
            path = target / week if self._mondays else target
            saves = self.session(week).history.saves if is_run(path) else []
            is_own = any(save["digest"] == digest_of(path) for save in saves)
            folders[week] = RunFolder(path, self._overwrite or is_own)
            folders[week].check()
        return folders

    def _faults(self) -> Iterator[str]:
        for week in self.names if self._mondays else ():
            history = self.session(week).history
            if history.done and (broken := len(history.editable.violations())):
                yield f"The week of {week} breaks {counted(broken, 'rule')}."
        yield from self._seams()

    def _seams(self) -> Iterator[str]:
        """A week knows how the one before it ended when it was rolled, and not since."""
        for monday, next_monday in pairwise(sorted(self._mondays)):
            earlier, later = (self.session(str(day)).history for day in (monday, next_monday))
            if earlier.done and next_monday - monday == ONE_WEEK:
                for message in _broken_by(earlier.draft, later.draft):
                    yield f"The end of the week of {monday} breaks a rule in the next: {message}."


def _broken_by(earlier: Draft, later: Draft) -> list[str]:
    problem = replace(later.problem, past=None)
    after = following(without_carry(problem), earlier.problem, earlier.plan)
    known = set(violations(problem, later.plan))
    return [str(found) for found in violations(after, later.plan) if found not in known]
