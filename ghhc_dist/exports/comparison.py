"""The workbook's sheets that set a plan beside the one that it started from."""

from __future__ import annotations

from ghhc_dist.exports.pages import Cell, Figure, Flagged, Page, Rows
from ghhc_dist.plans.effects import Effects
from ghhc_dist.plans.effects.people import WorkingWeek

SHEETS = WHOLE, CAREGIVERS, PATIENTS = (
    "Before and after",
    "Caregivers compared",
    "Patients compared",
)
_STAFF_NOTE = (
    "Each pair of columns is your plan, and then this one. Pay includes mileage. A split day has "
    "two routes, or a wait of 2 hours. A short shift is under 2 hours."
)
_PAIRS = (
    "Paid h",
    "Pay",
    "Days off",
    "Split days",
    "Short shifts",
    "Unpaid wait h",
    "Commute h",
    "Unpaid commute h",
)


def comparison_pages(effects: Effects) -> list[Page]:
    return [_whole_page(effects), _caregivers_page(effects), _patients_page(effects)]


def _whole_page(effects: Effects) -> Page:
    rows: Rows = [
        [
            one.label,
            *(Figure(value, one.digits) for value in (one.before, one.after)),
            one.change,
            Flagged(one.verdict) if one.verdict == "worse" else one.verdict,
        ]
        for one in effects.measures
    ]
    rows += [["Worse off", "", "", "", Flagged(sentence)] for sentence in effects.worse]
    rows += [["Wrong before", "", "", "", sentence] for sentence in effects.already]
    headings = ["What", "Yours", "This plan", "Change", "Verdict"]
    title, note = "Against the plan that you started from", f"This plan {effects.verdict}"
    return Page(WHOLE, "List", title, note, headings, rows, filtered=False)


def _caregivers_page(effects: Effects) -> Page:
    rows: Rows = [
        [one.name, _worse(one.worse)]
        + [
            cell
            for pair in zip(_cells(one.before), _cells(one.after), strict=True)
            for cell in pair
        ]
        for one in effects.caregivers
    ]
    headings = [
        "Caregiver",
        "What gets worse",
        *(cell for name in _PAIRS for cell in (name, "now")),
    ]
    return Page(CAREGIVERS, "List", "Each caregiver, before and after", _STAFF_NOTE, headings, rows)


def _cells(week: WorkingWeek) -> list[Cell]:
    minutes = week.unpaid_waiting_minutes, week.commute_minutes, week.unpaid_commute_minutes
    return [
        Figure(week.paid_minutes / 60),
        Figure(week.pay, 2),
        len(week.days_off),
        week.split_days,
        week.short_shifts,
        *(Figure(amount / 60) for amount in minutes),
    ]


def _patients_page(effects: Effects) -> Page:
    rows: Rows = [
        [one.name, one.faces_before, one.faces_after, len(one.strangers), _worse(one.worse)]
        for one in effects.patients
    ]
    headings = ["Patient", "Faces", "now", "Strangers", "What gets worse"]
    note = "A stranger is someone whom neither your plan nor the history table sent."
    return Page(PATIENTS, "List", "Each patient, before and after", note, headings, rows)


def _worse(phrases: list[str]) -> Cell:
    return Flagged("\n".join(phrases)) if phrases else ""
