"""From the phrases under a day of a grid to visits, of which the row's labels say the rest."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ghhc_dist.plans.reading.phrases import (
    CALL,
    CARE,
    CAREGIVER,
    PATIENT,
    UNKNOWN,
    Phrase,
    Vocabulary,
    text_lines,
)

Labels = dict[str, Any]
"""By the plan's columns."""
_TICKS = ("x", "y", "yes", "✓", "✔")


@dataclass
class Visit:
    row: int
    time: str | None = None
    names: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def take(self, phrase: Phrase) -> None:
        self.time = self.time or phrase.time
        for role, name in phrase.names:
            self.names[role].append(name)

    def has_no_room_for(self, phrase: Phrase) -> bool:
        """A visit is to one patient, for one care."""
        roles = {role for role, _ in phrase.names}
        return bool(roles & {PATIENT, CARE} and self.names[CARE]) or bool(
            PATIENT in roles and self.names[PATIENT]
        )

    def cells(self, known: Labels, written: str) -> tuple[dict[str, str], list[str]]:
        """What it adds to the labels, and the text that is left over.

        Unknown text takes the place of whoever is still missing, to be refused as a misspelling.
        """
        people, patients = self.names[CAREGIVER], self.names[PATIENT]
        cares = self.names[CARE] + self.names[CALL]
        left = [text for text in self.names[UNKNOWN] if text.casefold() not in _TICKS]
        if not (known.keys() & {PATIENT, CARE} or patients or self.names[CARE]):
            is_break = not left and {care.casefold() for care in cares} & {"break", "lunch"}
            patients, cares, left = left[:1], ["break"] if is_break else cares, left[1:]
        if CAREGIVER in known and not is_complete(known):
            people = []  # a companion has a row of their own
        else:
            asides = [text for text in left if people and f"({text})" in written]
            people, left = people + [text for text in left if text not in asides], asides
        found = {"start": self.time, CAREGIVER: " & ".join(people), PATIENT: " & ".join(patients)}
        found[CARE] = next(iter(cares), None)
        return {name: text for name, text in found.items() if text}, left


def is_complete(known: Labels) -> bool:
    """Then a cell only marks the day, or gives the time, or names who covers."""
    return CAREGIVER in known and bool(known.keys() & {PATIENT, CARE})


def visits_in(said: Sequence[tuple[int, Phrase]]) -> list[Visit]:
    """A time goes with the lines after it, or with those before it if the first has no time."""
    visits: list[Visit] = []
    for row, phrase in said:
        is_next = phrase.time if said[0][1].time else visits and visits[-1].time
        if not visits or is_next or visits[-1].has_no_room_for(phrase):
            visits.append(Visit(row))
        visits[-1].take(phrase)
    return visits


def unpacked(known: Labels, words: Vocabulary) -> Labels:
    """A label may say more than its heading does, as `Rose Hill, lunch 12:30`."""
    for role in [role for role in (CAREGIVER, PATIENT, CARE) if role in known]:
        if words.role(known[role], [role]) == role:
            continue
        said = Visit(0)
        for phrase in words.phrases(" | ".join(text_lines(known[role])), [role]):
            said.take(phrase)
        found = {name: texts[0] for name, texts in said.names.items() if len(texts) == 1}
        if CALL in found and (role == CARE or CARE not in known):
            known[CARE] = found[CALL]
        known |= {name: found[name] for name in (role, PATIENT) if name in found}
        if said.time and role != CAREGIVER:
            known.setdefault("start", said.time)
    return known
