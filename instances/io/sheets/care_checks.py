"""Cells of `cares` that can each be read, but that do not agree with each other."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf

from instances.errors import Fault, Findings
from instances.io.sheets.cells import days_text
from instances.io.sheets.consistency import check_order
from instances.io.sheets.dated import date_faults
from instances.io.sheets.record import Record
from instances.io.sheets.windows import REVERSED
from instances.model.records import Care
from instances.rules.days import are_apart, most_apart


def check_cares(
    records: list[Record], cares: Sequence[Care], repeats: bool, findings: Findings
) -> None:
    for index, (record, care) in enumerate(zip(records, cares, strict=True)):
        check_order(record, "earliest", "latest", REVERSED, findings)
        if "after" in record.cells:
            check_order(record, "min_gap", "max_gap", "Swap them.", findings)
        elif care.min_gap or care.max_gap < inf:
            gap = "min_gap" if care.min_gap else "max_gap"
            findings.warnings.append(record.fault(gap, "has no effect while after is empty"))
        if care.only_after and "after" not in record.cells:
            advice = "Name the care that it follows under after."
            findings.warnings.append(
                record.fault("only_after", "has no effect while after is empty", advice)
            )
        findings.faults += date_faults(record)
        check = _pattern_faults if "day_patterns" in record.cells else _times_faults
        findings.faults += check(record, care, repeats)
        if 0 < care.duration < 1:
            cause, advice = "is read as less than a minute", "Durations are minutes, not hours."
            findings.warnings.append(record.fault("duration", cause, advice))
        if care.with_care == index:
            advice = "Name another care, or set caregivers to 2 for a double visit."
            findings.faults.append(record.fault("with", "is this care itself", advice))
        for column, other in (
            ("with", care.with_care),
            ("after", care.after),
            ("partner", care.partner),
        ):
            if other is not None and care.days and not set(care.days) & set(cares[other].days):
                cause = "shares no day with this care, so the link never binds"
                findings.warnings.append(record.fault(column, cause))
    _check_loops(records, cares, findings)
    findings.faults += _pair_faults(records, cares)
    if cares and not any(care.days for care in cares):
        cause, advice = "leaves nothing to plan, as no care has a day", "Give some care its days."
        findings.faults.append(records[0].fault("days", cause, advice))


def _pattern_faults(record: Record, care: Care, repeats: bool) -> Iterator[Fault]:
    patterns = record.values.get("day_patterns", ())
    if "days" in record.cells:
        cause = "stands in place of days, which is filled in too"
        yield record.fault("day_patterns", cause, "Empty one or the other.")
    if patterns and record.values.get("times_per_week") not in (None, len(patterns[0])):
        cause = f"differs from the {len(patterns[0])} days in each of the day_patterns"
        yield record.fault("times_per_week", cause, "Empty it.")
    for pattern in (p for p in patterns if not are_apart(p, care.min_days_apart, repeats)):
        cause = f"has {days_text(pattern)}, which breaks min_days_apart {care.min_days_apart}"
        yield record.fault("day_patterns", cause, "Change the pattern, or empty min_days_apart.")


def _times_faults(record: Record, care: Care, repeats: bool) -> Iterator[Fault]:
    """More visits than the days can hold."""
    if not care.days or ("days" in record.cells and "days" not in record.values):
        return
    times, days = care.times_per_week or len(care.days), days_text(care.days)
    if times > len(care.days):
        cause = f"is more than the {len(care.days)} days to choose from, {days}"
        advice = "Add days. A care is given once a day at most, so a second call needs its own row."
        yield record.fault("times_per_week", cause, advice)
    elif times > (most := most_apart(care.days, care.min_days_apart, repeats)):
        room = f"{days} can hold {most} with min_days_apart {care.min_days_apart}"
        room += " in a week that repeats" * repeats
        if care.times_per_week:
            yield record.fault("times_per_week", f"is too many: {room}", "Lower one, or add days.")
        elif "times_per_week" not in record.cells:
            cause = f"cannot be kept, since the care is due on each of its days: {room}"
            yield record.fault("min_days_apart", cause, "Fill in times_per_week.")


def _pair_faults(records: list[Record], cares: Sequence[Care]) -> Iterator[Fault]:
    """Cares that are served together or not at all."""
    partners: dict[int, int] = {}
    for index, (record, care) in enumerate(zip(records, cares, strict=True)):
        if care.partner == index:
            yield record.fault("partner", "is this care itself", "Name another care.")
        elif care.partner is not None:
            for one, other in ((index, care.partner), (care.partner, index)):
                if partners.setdefault(one, other) != other:
                    cause = f"makes a second partner for {cares[one].id!r}"
                    yield record.fault(
                        "partner", cause, f"It has {cares[partners[one]].id!r} already."
                    )
                    break
            if len(care.windows) != len(cares[care.partner].windows):
                cause = "has another number of windows, and partners start in the same one"
                yield record.fault("partner", cause, "Give both the same windows.")
        for column, linked in (("with", care.with_care), ("partner", care.partner)):
            if linked is not None and not care.chooses_like(cares[linked]):
                cause = "is served together with this care, but its days are chosen differently"
                advice = "Give both the same days, times_per_week, min_days_apart and day_patterns."
                yield record.fault(column, cause, advice)


def _check_loops(records: list[Record], cares: Sequence[Care], findings: Findings) -> None:
    reached_from: dict[int, int] = {}
    for start in range(len(cares)):
        path: list[int] = []
        care: int | None = start
        while care is not None and care not in reached_from:
            reached_from[care] = start
            path.append(care)
            care = cares[care].after
        if care in path:
            loop = " after ".join(cares[index].id for index in [*path[path.index(care) :], care])
            advice = "Empty the after cell of the care that comes first."
            findings.faults.append(records[care].fault("after", f"makes a loop: {loop}", advice))
