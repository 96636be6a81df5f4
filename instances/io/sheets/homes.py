"""Where caregivers set out from: the rows of `depots`, and their own homes, which become depots."""

from __future__ import annotations

from instances.errors import Findings
from instances.io.sheets.record import Record
from instances.io.sheets.references import Ids
from instances.io.sheets.schema import AXES

OWN_HOME = "home"
"""What a caregiver's or a shift's row may call that caregiver's home."""


class Bases:
    """The depots in their order: the listed ones, then a home for each caregiver who uses one."""

    def __init__(self, records: dict[str, list[Record]], ids: Ids, findings: Findings) -> None:
        self._ids, self._findings = ids, findings
        self._listed = list(ids.positions)
        self.records = list(records["depots"])
        self.names = [record.values.get("depot_id", "") for record in self.records]
        self.homes: dict[str, int] = {}
        """The depot that each caregiver's id stands for."""
        named = {
            (record.values.get("caregiver_id"), record.values[column].casefold())
            for record in records["caregivers"] + records["shifts"]
            for column in ("depot", "end_depot")
            if column in record.values and record.values[column] not in self._listed
        }
        for record in filter(has_home, records["caregivers"]):
            who = record.values.get("caregiver_id", "")
            name = f"{OWN_HOME}-{who}"
            if "depot" not in record.cells or named & {(who, OWN_HOME), (who, name.casefold())}:
                self._add_home(record, who, name)
            else:
                cause = "is where this caregiver sets out, so the coordinates are not used"
                advice = "Empty it for them to set out from home."
                findings.warnings.append(record.fault("depot", cause, advice))

    def named(self, record: Record, column: str) -> int | None:
        """The depot in that cell of a caregiver's or a shift's row."""
        name, who = record.values.get(column, ""), record.values.get("caregiver_id", "")
        if name.casefold() == OWN_HOME and name not in self._listed and who in self.homes:
            return self.homes[who]
        return self._ids.resolve(record, column)

    def own(self, record: Record, shifts: list[Record]) -> int | None:
        """A caregiver's depot. They may have none if each of their shifts names one."""
        who = record.values.get("caregiver_id", "")
        if "depot" in record.cells:
            return self.named(record, "depot") or 0
        if who in self.homes:
            return self.homes[who]
        if len(self._listed) == 1 or not self.records:  # a missing table has its own fault
            return 0
        if shifts and all("depot" in shift.values for shift in shifts):
            return None
        if self._listed:
            cause = "is empty, and there is more than one depot"
            advice = f"Name one, such as {self._listed[0]!r}."
        else:
            cause = "is empty, and this caregiver has no home to set out from"
            advice = "Give their coordinates, as for the others, or add a depots table."
        self._findings.faults.append(record.fault("depot", cause, advice))
        return 0

    def _add_home(self, record: Record, who: str, name: str) -> None:
        if name in self._listed:
            cause = f"has a home here, and another as the depot {name!r}"
            advice = "Name that depot and empty the coordinates, or delete its row."
            self._findings.faults.append(record.fault("caregiver_id", cause, advice))
        self.homes[who] = self._ids.positions[name] = len(self.records)
        self.records.append(record)
        self.names.append(name)


def has_home(caregiver: Record) -> bool:
    return any(axis in caregiver.cells for axis in AXES)
