"""What each line says: who is where, and when."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from ghhc_dist.plans.reading.columns import VISITORS
from ghhc_dist.plans.reading.lines import Line
from ghhc_dist.plans.reading.phrases import CARE, CAREGIVER, PATIENT, Vocabulary
from instances.errors import Findings
from instances.io.sheets import cells, dates, visit_times
from instances.io.sheets.cells import CellError
from instances.io.sheets.references import Register
from instances.io.sheets.visit_times import DAY_BEFORE, NEAR, OWN_DAY, Stated, Time, time_of
from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY

Value = TypeVar("Value")
_BREAK = ("break", "lunch break", "rest break")


@dataclass(kw_only=True)
class Entry(Stated):
    """One caregiver's visit, or break, on one day."""

    line: Line
    solution_id: int
    caregiver: int
    sequence: float
    shift: int | None
    vehicle: int | None
    pause: Time | None
    is_companion: bool
    """Named after another caregiver, so that they may have a line of their own too."""

    @property
    def care(self) -> int:
        return self.cares[0]


def without_repeats(entries: Sequence[Entry]) -> list[Entry]:
    """A visit by two may be listed for each of them, and any visit on two sheets."""
    first: dict[object, Entry] = {}
    kept = []
    for entry in entries:
        key = entry.solution_id, entry.day, entry.caregiver, *entry.cares, entry.time.minute
        twin = first.setdefault(key, entry)
        is_restated = twin.is_companion or entry.is_companion or twin.line.part != entry.line.part
        if twin.line is entry.line or entry.line.is_exported or not is_restated:
            kept.append(entry)
    return kept


class EntryReader:
    """A line that cannot be read gives faults in `findings`, and no entry."""

    def __init__(
        self, problem: Problem, lines: Sequence[Line], words: Vocabulary, findings: Findings
    ) -> None:
        self._problem, self._findings, self._words = problem, findings, words
        self._lines = [line for line in lines if not self._is_no_visit(line)]
        self.patients, self._cares = words.registers[PATIENT], words.registers[CARE]
        self._caregivers = words.registers[CAREGIVER]
        self._vehicles = Register("vehicle", problem.vehicles)
        self._cares_of: list[list[int]] = [[] for _ in problem.patients]
        for index, care in enumerate(problem.cares):
            self._cares_of[care.patient].append(index)
        written = {cells.shown(line.cells.get(c)) for line in lines for c in ("day", "date")}
        self._day_first = dates.puts_day_first(written, is_one_week=True)
        self._dates: dict[str, dt.date] = {}
        for cell in written:
            with suppress(CellError):
                if date := dates.when(cell, self._day_first, problem.settings.week).date:
                    self._dates[cell] = date
        self._first_date = min(self._dates.values(), default=dt.date.min)

    def entries(self) -> list[Entry]:
        entries = [entry for line in self._lines for entry in self._entries(line)]
        for entry, cause, advice in visit_times.settle_clocks(self._problem, entries):
            self._warn(entry.line, entry.line.first_of("starts_at", "start"), cause, advice)
        for entry in entries:
            pause = cells.clock_of_number(entry.line.cells.get("break_starts_at"))
            if entry.pause and pause and entry.time.rounding and cells.is_plain_number(entry.cell):
                entry.pause = Time(pause, entry.time.rounding)  # in the form of the start
        return entries

    def place_on_time_line(self, entries: Sequence[Entry]) -> None:
        """Once each has its care. Only a week's last night may have an eighth date."""
        dated, week = (
            [entry for entry in entries if self._date(entry.line)],
            self._problem.settings.week,
        )
        if dated and week and abs((self._first_date - week).days) >= len(DAYS):
            line, cause = dated[0].line, f"is not in the week of {week}, and is read by its weekday"
            self._warn(line, line.first_of("day", "date"), cause, None)
        for entry, cause, advice in visit_times.settle_nights(self._problem, entries, bool(dated)):
            self._warn(entry.line, entry.line.first_of("starts_at", "start"), cause, advice)
        for entry in entries:
            date = self._date(entry.line)
            if date and (date - self._first_date).days >= len(DAYS) + (
                entry.day != date.weekday() and entry.time.minute >= MINUTES_A_DAY
            ):
                cause, advice = (
                    f"is over a week after {self._first_date}",
                    "Give one week at a time.",
                )
                fault = entry.line.fault(entry.line.first_of("day", "date"), cause, advice)
                self._findings.faults += [fault] * (fault not in self._findings.faults[-1:])

    def _is_no_visit(self, line: Line) -> bool:
        """Such as a caregiver's day off, or a call that nobody has."""
        names = line.cells.keys() & {
            "start",
            "caregiver_name",
            "patient_name",
            PATIENT,
            *VISITORS,
            CARE,
        }
        off = {name for name in names if self._words.means_no_visit(line.cells[name])}
        who, what = {"caregiver_name", *VISITORS}, {"patient_name", PATIENT, CARE}
        nobody, nothing = (off & group and not names & group - off for group in (who, what))
        if (nobody or "start" in off) and names & what - off:
            self._warn(line, min(off), "is read as no visit", None)
        return bool(nobody or nothing or "start" in off)

    def _entries(self, line: Line) -> Iterator[Entry]:
        faults = len(self._findings.faults)
        solution_id = self._optional(line, "solution_id", cells.whole)
        days, visitors, cares = self._days(line), self._visitors(line), self._possible_cares(line)
        changed_hands = self._has_another_name(line, visitors)
        column = self._start_column(line, days or (), cares or [])
        time = self._needed(line, column, time_of) if column else None
        sequence = self._optional(line, "sequence", cells.number)
        vehicle = self._optional(line, "vehicle_id", self._vehicles.one)
        pause = self._optional(line, "break_starts_at", time_of)
        if len(self._findings.faults) > faults or not (days and visitors and time) or cares is None:
            return
        shift = None
        with suppress(CellError):  # an agency's own column may say "early" or "late"
            shift = cells.whole(line.cells.get("shift")) - 1
        is_typed = column != "start" or not (line.is_exported or "solution_id" in line.headings)
        date, nights = self._date(line), (OWN_DAY, DAY_BEFORE)
        is_first_monday = date == self._first_date and days == (0,)
        for day in days:
            for who in visitors:
                yield Entry(
                    line=line,
                    solution_id=1 if solution_id is None else solution_id,
                    day=day,
                    caregiver=who,
                    cares=cares,
                    time=time,
                    cell=cells.as_typed(line.cells.get(column or "")) if is_typed else None,
                    nights=nights[:1] if is_first_monday else nights,
                    sequence=sequence or 0,
                    shift=shift,
                    vehicle=vehicle,
                    pause=None if changed_hands else pause,
                    is_companion=who != visitors[0],
                )

    def _date(self, line: Line) -> dt.date | None:
        return self._dates.get(cells.shown(line.cells.get(line.first_of("day", "date"))))

    def _days(self, line: Line) -> tuple[int, ...] | None:
        days = self._needed(line, line.first_of("day", "date"), self._days_of)
        if days and {"day", "date"} <= line.cells.keys():
            with suppress(CellError):
                if self._days_of(line.cells["date"]) != days:
                    advice = "The day counts, unless it is cleared."
                    self._warn(line, "date", f"is not a {DAYS[days[0]]}", advice)
        return days

    def _days_of(self, cell: Any) -> tuple[int, ...]:
        if cell in DAYS:
            return (DAYS.index(cell),)
        if date := self._dates.get(cells.shown(cell)):
            return (date.weekday(),)
        if numbered := re.fullmatch(r"([a-z]+)[.,]* \d\d?", cells.folded(cell)):  # as in "Mon 22"
            return cells.days(numbered[1])
        if any(map(str.isdigit, cells.shown(cell))):
            return (dates.when(cell, self._day_first).day,)
        return cells.days(cell)

    def _visitors(self, line: Line) -> list[int]:
        columns = (line.first_of("caregiver_id", "caregiver_name"), *VISITORS[1:])
        filled = [
            c for c in columns if c in line.cells and not self._words.means_no_visit(line.cells[c])
        ]
        advice = "Fill it in, or delete the row to leave the visit unserved."
        found = (
            self._needed(line, c, self._caregivers.several, advice) for c in filled or columns[:1]
        )
        return [who for named in found for who in named or ()]

    def _has_another_name(self, line: Line, visitors: Sequence[int]) -> bool:
        """As a row of an export has once its id is edited. If the name may be the edit, a fault."""
        if len(visitors) != 1 or not {"caregiver_id", "caregiver_name"} <= line.cells.keys():
            return False
        if visitors[0] in (named := self._named(line, "caregiver_name")):
            return False
        by_id = self._problem.caregivers[visitors[0]].id
        if named and set(named).isdisjoint(self._named(line, "exported_caregiver_id")):
            by_name, heading = self._problem.caregivers[named[0]].id, line.headings["caregiver_id"]
            cause = f"is the name of {by_name}, but {heading} is {by_id}"
            advice = (
                f"To give the visit to {by_name}, change {heading} in this row to {by_name}. "
                f"To have {by_id} make it, clear the name."
            )
            self._findings.faults.append(line.fault("caregiver_name", cause, advice))
        else:
            cause, advice = f"is not the name of {by_id}", "The id counts, unless it is cleared."
            self._warn(line, "caregiver_name", cause, advice)
        return True

    def _named(self, line: Line, column: str) -> list[int]:
        with suppress(CellError):
            return self._caregivers.matches(line.cells.get(column))
        return []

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

    def _start_column(self, line: Line, days: Sequence[int], cares: Sequence[int]) -> str | None:
        """An export states it twice, as `start` and `starts_at`, and either may be edited."""
        if not {"start", "starts_at"} <= line.cells.keys():
            return line.first_of("start", "starts_at")
        exact, shown = (self._needed(line, column, time_of) for column in ("start", "starts_at"))
        if not (exact and shown):
            return None
        if not (days and cares) or shown.is_near(exact.minute, NEAR / 2 + TOLERANCE):
            return "start"
        length = self._problem.duration(cares[0], days[0])
        end = self._optional(line, "end", time_of)
        end_is_stale = end and not end.is_near(exact.minute + length, TOLERANCE)
        start_was_edited = exact.rounding or (
            end_is_stale and end and end.is_near(shown.minute + length)
        )
        edited, stale = ("start", "starts_at") if start_was_edited else ("starts_at", "start")
        cause = f"disagrees with {line.headings[stale]}, and is taken as the edited one"
        self._warn(line, edited, cause, "If it is not, clear it.")
        return edited

    def _warn(self, line: Line, column: str, cause: str, advice: str | None) -> None:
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
