"""What the text in a grid's cell says: a time, and whom or what it names."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from instances.io.sheets import cells
from instances.io.sheets.references import Register
from instances.model.problem import Problem

CAREGIVER, PATIENT, CARE = "caregiver_id", "patient_id", "care_id"
CALL, UNKNOWN = "call", "unknown"
"""A word such as `lunch`, which tells a patient's cares apart; and any other text."""

_NO_VISIT = re.compile(
    r"[^\w✓✔]*|(days? )?off|rest( day)?|r/?d|holidays?|hols?|(annual |sick |on )?leave|a/?l|sick|"
    r"training|n/?a|none|nil|no (call|visit)s?|cancell?ed|(in )?hospital|"
    r"unallocated|unassigned|tb[acd]"
)
_CALLS = "morning breakfast lunch lunchtime afternoon tea teatime dinner evening bed bedtime night"
_FILLER = re.compile(
    r"[ap]m|call|visit|double([ -]?up)?|x ?2|w|\d+ ?(m|mins?|minutes|h|hrs?|hours?)"
)
_HALF_DAY = r" ?[ap]\.?m\b\.?"
_CLOCK = rf"\d\d?(?:[:.h]\d\d(?::\d\d)?(?:{_HALF_DAY})?|{_HALF_DAY})"
_TO = r" ?(?:[-\u2010-\u2015]|to) ?"
_TIMES = (
    re.compile(rf"(?<![\w.])(?:(?:{_CLOCK}|(?<!-)\d\d?){_TO})?{_CLOCK}(?!\w)", re.IGNORECASE),
    re.compile(rf"(?<![\w(-])\d{{3,4}}(?:{_TO}\d{{3,4}})?(?![\w)]| ?min)", re.IGNORECASE),
)
"""The second, for `0730`, is tried only where the first finds nothing."""
_SEPARATORS = (
    r"[()\[\];|:@]|\s[-\u2010-\u2015]\s",
    r"[&+/]|\b(?:and|with)\b",
    r",",
)
"""The later ones may lie within a name."""
_PUNCTUATION = " \t,;:|@-\u2013\u2014\u2022*"


class Phrase(NamedTuple):
    time: str | None
    names: list[tuple[str, str]]
    """Each with what it names."""


class Vocabulary:
    """The names of an instance."""

    def __init__(self, problem: Problem) -> None:
        self.registers = {
            CAREGIVER: Register("caregiver", problem.caregivers),
            PATIENT: Register("patient", problem.patients),
            CARE: Register("care", problem.cares),
        }
        endings = (re.split(r"[\W_]+", care.id.casefold())[-1] for care in problem.cares)
        self._calls = {*_CALLS.split(), "break", *filter(str.isalpha, endings)}

    def role(self, cell: Any, likeliest: Sequence[str] = ()) -> str | None:
        if not isinstance(cell, str | int | float):
            return None
        roles = (*likeliest, *self.registers)
        return next((role for role in roles if self.registers[role].matches(cell)), None)

    def means_no_visit(self, cell: Any) -> bool:
        """Such as `OFF` or a dash."""
        return bool(_NO_VISIT.fullmatch(cells.folded(cell))) and not self.role(cell)

    def phrases(self, text: str, likeliest: Sequence[str] = ()) -> Iterator[Phrase]:
        """Of one line of text: a phrase for each time in it, or one with no time."""
        text = text.strip(_PUNCTUATION)
        if self.role(text, likeliest) and not (text.endswith(")") and self._times(text)):
            yield Phrase(None, self._names(text, likeliest))
        elif cells.is_plain_number(text):
            yield Phrase(text, [])
        elif not (times := self._times(text)):
            if not self.means_no_visit(text.partition("(")[0] or text):
                yield Phrase(None, self._names(text, likeliest))
        else:
            leads = not text[: times[0].start()].strip("([")
            cuts = [time.start() for time in times[1:]] if leads else [t.end() for t in times[:-1]]
            for time, first, last in zip(times, [0, *cuts], [*cuts, len(text)], strict=True):
                sides = text[first : time.start()], text[time.end() : last]
                names = [name for side in sides for name in self._names(side, likeliest)]
                if not any(self.means_no_visit(name) for _, name in names):
                    yield Phrase(time[0], names)

    def _times(self, text: str) -> list[re.Match[str]]:
        clocks, numbers = (list(form.finditer(text)) for form in _TIMES)
        return clocks or [number for number in numbers if not self.role(number[0])]

    def _names(self, text: str, likeliest: Sequence[str], depth: int = 0) -> list[tuple[str, str]]:
        text = text.strip(_PUNCTUATION).lstrip(")]").rstrip("([").strip(_PUNCTUATION)
        words = text.split()
        if not words or (_FILLER.fullmatch(text.casefold()) and not self.role(text)):
            return []
        role, outside = self.role(text, likeliest), self.role(text.partition("(")[0], likeliest)
        if role and outside in (None, role):
            return [(role, text)]
        if text.casefold() in self._calls:
            return [(CALL, text)]
        if depth < len(_SEPARATORS):
            parts = re.split(_SEPARATORS[depth], text, flags=re.IGNORECASE)
        elif depth > 2 * len(_SEPARATORS):
            return [(UNKNOWN, text)]
        elif self._is_aside(words[-1]):
            parts = [" ".join(words[:-1]), words[-1]]
        elif self._is_aside(" ".join(words[-2:])):
            parts = [" ".join(words[:-2]), " ".join(words[-2:])]
        else:
            parts = [words[0], " ".join(words[1:])] if self._is_aside(words[0]) else [text]
        found = [name for part in parts for name in self._names(part, likeliest, depth + 1)]
        return [(UNKNOWN, text)] if {role for role, _ in found} == {UNKNOWN} else found

    def _is_aside(self, words: str) -> bool:
        return words.casefold() in self._calls or bool(_FILLER.fullmatch(words.casefold()))


def text_lines(cell: Any) -> list[str]:
    cell = cells.as_typed(cell)
    if isinstance(cell, dt.time | dt.timedelta):
        return [cells.clock_text(cells.clock(cell))]
    return [" ".join(line.split()) for line in cells.shown(cell).splitlines()]


def side_by_side(texts: Sequence[str]) -> str:
    """The texts of neighbouring cells as one line, in which two times are a start and an end."""
    line = " | ".join(filter(None, texts))
    return re.sub(rf"^(.*?{_CLOCK}) \| ({_CLOCK})(?= \||$)", r"\1-\2", line, flags=re.IGNORECASE)
