"""What each line says: who is where, and when."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from ghhc_dist.plans.reading.dating import Calendar
from ghhc_dist.plans.reading.lines import Line
from instances.errors import Findings
from instances.io.sheets import cells
from instances.io.sheets.cells import CellError
from instances.io.sheets.names import Register
from instances.io.sheets.visit_times import NEAR, Time, time_of
from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.model.records import DAYS

Value = TypeVar("Value")
_BREAK = ("break", "lunch break", "rest break")


@dataclass
class Entry:
    """One caregiver's visit, or break, on one day."""

    line: Line
    solution_id: int
    day: int
    caregiver: int
    cares: list[int]
    """Those that it may be. A break has none."""
    time: Time
    sequence: float
    shift: int | None
    vehicle: int | None
    pause: Time | None

    @property
    def care(self) -> int:
        return self.cares[0]


class EntryReader:
    """A line that cannot be read gives faults in `findings`, and no entry."""

    def __init__(self, problem: Problem, lines: Sequence[Line], findings: Findings) -> None:
        self._problem, self._lines, self._findings = problem, lines, findings
        self.patients = Register("patient", problem.patients)
        self._caregivers = Register("caregiver", problem.caregivers)
        self._cares = Register("care", problem.cares)
        self._vehicles = Register("vehicle", problem.vehicles)
        self._calendar = Calendar(line.cells.get(c) for line in lines for c in ("day", "date"))
        self._cares_of: list[list[int]] = [[] for _ in problem.patients]
        for index, care in enumerate(problem.cares):
            self._cares_of[care.patient].append(index)

    def entries(self) -> list[Entry]:
        entries = [entry for line in self._lines for entry in self._entries(line)]
        if entries and all(not entry.time.rounding and entry.time.minute < 24 for entry in entries):
            cause, advice = "is read as minutes after midnight", "Write a clock time as 08:30."
            self._warn(entries[0].line, "start", cause, advice)
        return entries

    def _entries(self, line: Line) -> Iterator[Entry]:
        faults = len(self._findings.faults)
        solution_id = self._optional(line, "solution_id", cells.whole)
        days, visitors, cares = self._days(line), self._visitors(line), self._possible_cares(line)
        changed_hands = self._has_another_name(line, visitors or [])
        time = self._start(line, days or (), cares or [])
        sequence = self._optional(line, "sequence", cells.number)
        vehicle = self._optional(line, "vehicle_id", self._vehicles.one)
        pause = self._optional(line, "break_starts_at", time_of)
        if len(self._findings.faults) > faults or not (days and visitors and time) or cares is None:
            return
        shift, pause = None, None if changed_hands else pause
        with suppress(CellError):  # an agency's own column may say "early" or "late"
            shift = cells.whole(line.cells.get("shift")) - 1
        for day in days:
            for who in visitors:
                plan = 1 if solution_id is None else solution_id
                yield Entry(line, plan, day, who, cares, time, sequence or 0, shift, vehicle, pause)

    def _days(self, line: Line) -> tuple[int, ...] | None:
        days = self._needed(line, line.first_of("day", "date"), self._calendar.days)
        if days and {"day", "date"} <= line.cells.keys():
            with suppress(CellError):
                if self._calendar.days(line.cells["date"]) != days:
                    advice = "The day counts, unless it is cleared."
                    self._warn(line, "date", f"is not a {DAYS[days[0]]}", advice)
        return days

    def _visitors(self, line: Line) -> list[int] | None:
        column = line.first_of("caregiver_id", "caregiver_name")
        advice = "Fill it in, or delete the row to leave the visit unserved."
        return self._needed(line, column, self._caregivers.several, advice)

    def _has_another_name(self, line: Line, visitors: Sequence[int]) -> bool:
        """As a row of an export has once its id is edited. It warns if so."""
        name = line.cells.get("caregiver_name")
        with suppress(CellError):
            if (
                name is not None
                and len(visitors) == 1
                and visitors[0] not in self._caregivers.matches(name)
            ):
                cause = f"is not the name of {self._problem.caregivers[visitors[0]].id}"
                self._warn(line, "caregiver_name", cause, "The id counts, unless it is cleared.")
                return True
        return False

    def _possible_cares(self, line: Line) -> list[int] | None:
        column, written = line.first_of("patient_id", "patient_name"), line.cells.get("care_id")
        words = cells.folded(written)
        with suppress(CellError):
            if written is not None and len(found := self._cares.matches(written)) == 1:
                return found
            if (words or cells.folded(line.cells.get(column))) in _BREAK:
                return []
        if column not in line.cells and "care_id" in line.headings:
            return self._needed(line, "care_id", lambda cell: [self._cares.one(cell)])
        if (patient := self._needed(line, column, self.patients.one)) is None:
            return None
        own = self._cares_of[patient]
        if named := [care for care in own if words in cells.folded(self._problem.cares[care].id)]:
            return named  # such as "lunch" for p7-lunch
        if own and line.headings["care_id"].casefold().endswith("id"):
            return self._needed(line, "care_id", lambda cell: [self._cares.one(cell)])
        if not own:
            self._findings.faults.append(line.fault(column, "has no care in the instance"))
        return own or None

    def _start(self, line: Line, days: Sequence[int], cares: Sequence[int]) -> Time | None:
        """An export states it twice, as `start` and `starts_at`, and either may be edited."""
        if not {"start", "starts_at"} <= line.cells.keys():
            return self._needed(line, line.first_of("start", "starts_at"), time_of)
        exact, shown = (self._needed(line, column, time_of) for column in ("start", "starts_at"))
        if not (exact and shown and days and cares):
            return exact
        if shown.is_near(exact.minute, NEAR / 2 + TOLERANCE):
            return exact
        length = self._problem.duration(cares[0], days[0])
        end = self._optional(line, "end", time_of)
        end_is_stale = end and not end.is_near(exact.minute + length, TOLERANCE)
        start_was_edited = exact.rounding or (
            end_is_stale and end and end.is_near(shown.minute + length)
        )
        edited, stale = ("start", "starts_at") if start_was_edited else ("starts_at", "start")
        cause = f"disagrees with {line.headings[stale]}, and is taken as the edited one"
        self._warn(line, edited, cause, "If it is not, clear it.")
        return exact if start_was_edited else shown

    def _warn(self, line: Line, column: str, cause: str, advice: str) -> None:
        self._findings.warnings.append(line.fault(column, cause, advice))

    def _optional(self, line: Line, column: str, parse: Callable[[Any], Value]) -> Value | None:
        return self._needed(line, column, parse) if column in line.cells else None

    def _needed(
        self, line: Line, column: str, parse: Callable[[Any], Value], advice: str = "Fill it in."
    ) -> Value | None:
        try:
            if column not in line.cells:
                raise CellError("is empty", advice)
            return parse(line.cells[column])
        except CellError as error:
            self._findings.faults.append(line.fault(column, error.cause, error.suggestion))
            return None
