"""The tables, their columns and the settings, with the other names that each goes by."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from instances.io.sheets import cells, dates
from instances.io.sheets.cells import CellError, clock, minutes, number, share, text, whole
from instances.io.sheets.limits import MAX_NUMBER
from instances.io.sheets.prices import CURRENCY_CODES, price
from instances.io.sheets.windows import windows

FORMAT_VERSION = 3
"""The newest. An instance is saved in the oldest version that holds it."""
VERSION_KEY = b"ghhc.instance_format"
REQUIRED_TABLES = ("patients", "cares", "caregivers")
"""And `depots`, unless caregivers have homes."""
AXES = ("lat", "lon", "x", "y")
CO2_BY_FUEL = {"diesel": 2.61, "petrol": 2.31, "gasoline": 2.31, "electric": 0.25, "none": 0.0}
"""Kg for a litre or a kWh."""


@dataclass(frozen=True)
class Column:
    name: str
    parse: Callable[[Any], Any] = text
    aliases: str = ""
    required: bool = False
    low: float = 0.0
    high: float = MAX_NUMBER
    """`inf` where the column may say "no limit"."""
    above_low: bool = False
    since: int = 1
    """The format version that brought it."""
    carried: bool = False
    """Filled in by ghhc, in the record of a week. A template has no use for it."""

    @property
    def numeric(self) -> bool:
        return self.parse in (number, whole, cells.whole_or_no_limit, share, minutes, clock, price)

    def read(self, cell: Any) -> Any:
        if isinstance(cell, cells.FailedFormula):
            raise CellError("is a formula with no result", "Mend it and save the workbook again.")
        value = self.parse(cell)
        if self.numeric:
            if value < self.low or (self.above_low and value == self.low):
                bound = "more than" if self.above_low else "at least"
                cause = "is negative" if value < 0 <= self.low else "is too small"
                raise CellError(cause, f"It must be {bound} {self.low:,.10g}.")
            if value > self.high:
                raise CellError("is too large", f"It must be at most {self.high:,.10g}.")
        return value


def _id(name: str, aliases: str) -> Column:
    return Column(name, aliases=aliases, required=True)


def _since(version: int, *columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, since=version) for column in columns)


# The other headings of a column that several tables and plan files have, the likeliest first.
CAREGIVER = (
    "caregiver carer_id carer staff_id employee_id staff employee care_worker_id care_worker "
    "worker_id worker staff_member support_worker care_assistant aide nurse"
)
CAREGIVER_NAME = "caregiver_name carer_name staff_name employee_name care_worker_name worker_name"
PATIENT = "patient client_id client service_user_id service_user customer_id customer"
PATIENT_NAME = "patient_name client_name service_user_name customer_name"
CARE = "care visit_id visit call_id call service_id service"
DAY = "day days weekday weekdays day_of_week visit_day"
START = (
    "start_time starts planned_start planned_start_time scheduled_start begin begins time_from from"
)
END = "end_time ends planned_end planned_end_time scheduled_end finish finish_time time_to to until"
VISIT_TIME = f"{START} time times visit_time call_time planned_time time_slot"

_PLACE = (
    Column("lat", number, "latitude", low=-90, high=90),
    Column("lon", number, "longitude lng long", low=-180, high=180),
    Column("x", number, "x_km x_coord", low=-MAX_NUMBER),
    Column("y", number, "y_km y_coord", low=-MAX_NUMBER),
)
_DAYS = Column("days", cells.days_or_none, f"{DAY} working_days visit_days")
_SKILLS = Column("skills", cells.tags, "skill required_skills qualifications")
_LEVEL = Column("skill_level", whole, "level")
_PHONE = Column("phone", aliases="phone_number telephone tel mobile", since=3)
_DATES = _since(
    3,
    Column("first_date", dates.date, "start_date from_date date_from valid_from"),
    Column("last_date", dates.date, "end_date until_date to_date date_to valid_until valid_to"),
    Column("every_weeks", whole, "every_n_weeks", low=1, high=104),
)
_PAY_RULES = _since(
    3,
    Column("commute_paid", cells.yes_or_no),
    Column("paid_wait_minutes", minutes, high=inf),
    Column("long_waits_unpaid", cells.yes_or_no),
    Column("min_shift_minutes", minutes, high=1440),
)

TABLES: dict[str, tuple[Column, ...]] = {
    "patients": (
        _id("patient_id", f"id {PATIENT}"),
        *_PLACE,
        Column("name", aliases=f"{PATIENT_NAME} full_name"),
        Column("address"),
        Column("requires", cells.tags, "requirements"),
        Column("excluded_caregivers", cells.items, "excluded incompatible_caregivers"),
        Column("preferred_caregivers", cells.items, "preferred preferred_caregiver"),
        Column("team"),
        Column("max_caregivers", whole, "max_caregivers_per_patient", low=1),
        _PHONE,
        Column("away", windows, since=3, carried=True),
    ),
    "cares": (
        _id("care_id", f"id {CARE}"),
        _id("patient_id", PATIENT),
        Column("duration", minutes, "minutes duration_minutes duration_min service_time", True),
        _DAYS,
        Column("earliest", clock, "earliest_start window_start"),
        Column("latest", clock, "latest_start window_end", high=inf),
        Column("caregivers", whole, "caregivers_needed carers", low=1, high=100),
        _SKILLS,
        _LEVEL,
        Column("demand", number, "load"),
        Column("with", aliases="with_care together_with"),
        Column("after", aliases="after_care"),
        Column("min_gap", minutes, "minimum_gap", low=-MAX_NUMBER),
        Column("max_gap", minutes, "maximum_gap", low=-MAX_NUMBER, high=inf),
        Column("learning_rate", share, high=0.99),
        Column("priority", whole),
        *_since(
            2,
            Column("windows", windows),
            Column("times_per_week", whole, low=1, high=7),
            Column("min_days_apart", whole, low=1, high=7),
            Column("max_time_spread", minutes, high=inf),
            Column("only_after", cells.yes_or_no),
            Column("unserved_cost", price),
            Column("partner"),
        ),
        *_since(3, Column("day_patterns", cells.day_patterns, "day_pattern patterns")),
        *_DATES,
        Column("days_since", whole, low=1, since=3, carried=True),
    ),
    "caregivers": (
        _id("caregiver_id", f"id {CAREGIVER}"),
        Column("name", aliases=f"{CAREGIVER_NAME} full_name"),
        _SKILLS,
        _LEVEL,
        _DAYS,
        Column("shift_start", clock, "start_time shift_from"),
        Column("shift_end", clock, "end_time shift_to", high=inf),
        Column("max_daily_minutes", minutes, "daily_minutes", high=inf),
        Column("max_weekly_minutes", minutes, "weekly_minutes", high=inf),
        Column("depot", aliases="depot_id office"),
        Column("vehicle", aliases="vehicle_id vehicle_type"),
        Column("team"),
        Column("break_minutes", minutes, "break break_duration"),
        Column("break_earliest", clock),
        Column("break_latest", clock, high=inf),
        *_since(
            2,
            Column("break_after_minutes", minutes, above_low=True),
            Column("min_rest_minutes", minutes),
            Column("max_span_minutes", minutes, high=inf),
            Column("max_days", whole, high=7),
            Column("cost_per_hour", price),
            Column("guaranteed_weekly_minutes", minutes),
            Column("cost_per_shift", price),
            Column("overtime_cost_per_hour", price),
            Column("max_overtime_minutes", minutes, high=inf),
            *_PLACE,
        ),
        *_PAY_RULES,
        _PHONE,
        *_since(
            3,
            Column("max_days_in_row", whole, "max_days_in_a_row max_consecutive_days", low=1),
            Column("days_in_row", whole, carried=True),
            Column("back_at", number, low=-MAX_NUMBER, carried=True),
        ),
    ),
    "shifts": (
        *_since(
            2,
            _id("caregiver_id", CAREGIVER),
            replace(_DAYS, required=True),
            Column("start", clock, f"shift_start {START}", True),
            Column("end", clock, f"shift_end {END}", True, high=inf),
            Column("depot", aliases="depot_id start_depot office"),
            Column("end_depot"),
        ),
        *_DATES,
        Column("max_overtime_minutes", minutes, high=inf, since=3, carried=True),
    ),
    "absences": _since(
        3,
        Column("caregiver_id", aliases=CAREGIVER),
        Column("patient_id", aliases=PATIENT),
        Column("from", dates.date_and_time, "start first_date start_date from_date date", True),
        Column("until", dates.date_and_time, "to end last_date end_date until_date to_date"),
    ),
    "pins": _since(
        2,
        _id("care_id", CARE),
        replace(_DAYS, aliases=f"{_DAYS.aliases} date visit_date"),
        Column(
            "caregiver_id", aliases=f"{CAREGIVER} caregivers carers carer_1 {CAREGIVER_NAME} name"
        ),
        Column("start", clock, f"starts_at {VISIT_TIME}"),
    ),
    "rates": _since(
        3,
        _DAYS,
        Column("date", dates.date),
        Column("from", clock, "start from_time"),
        Column("caregiver_id", aliases=CAREGIVER),
        Column("factor", share, "multiplier", True, above_low=True),
    ),
    "history": _since(
        3,
        _id("patient_id", PATIENT),
        _id("caregiver_id", CAREGIVER),
    ),
    "depots": (_id("depot_id", "id depot office_id"), *_PLACE),
    "vehicles": (
        _id("vehicle_id", "id vehicle vehicle_type"),
        Column("fuel", aliases="fuel_type"),
        Column("capacity", number, high=inf),
        Column("consumption_empty", number, "consumption", True),
        Column("consumption_full", number),
        Column("co2_per_unit", number),
        *_since(2, Column("cost_per_km", price), Column("speed_factor", share, above_low=True)),
    ),
    "travel": (
        _id("from", "from_id origin source"),
        _id("to", "to_id destination target"),
        Column("km", number, "distance_km kilometres kilometers", True),
        Column("minutes", minutes, "min mins travel_minutes duration_minutes", True),
    ),
    "settings": (_id("key", "setting name parameter"), Column("value", required=True)),
}
LISTS = ("patients", "cares", "caregivers", "depots", "vehicles")
"""The tables in which each row has an id of its own."""
ADDED_TABLES = tuple(name for name, columns in TABLES.items() if columns[0].since > 1)
"""Optional, and stored only if they have rows."""

SETTINGS = (
    Column("max_caregivers_per_patient", whole, "max_caregivers", low=1),
    Column("learning_rate", share, high=0.99),
    Column("learning_from_day", whole, low=1),
    Column("lateness_weight", price),
    Column("worst_lateness_weight", price),
    Column("fair_share", share, high=1),
    Column("shared_vehicles", cells.yes_or_no),
    Column("speed_kmh", number, above_low=True),
    Column("detour_factor", number, above_low=True),
    Column("preference_weight", price),
    Column("buffer_minutes", minutes),
    Column("continuity", cells.yes_or_no),
    *_since(
        2,
        Column("cost_per_face", price),
        Column("max_time_spread", minutes, high=inf),
        Column("start_step_minutes", minutes, high=1440),
        Column("finish_in_window", cells.yes_or_no),
        Column("waiting_weight", price),
        Column("worst_idle_weight", price),
        Column("missed_break_cost", price),
        Column("breaks_at_visits", cells.yes_or_no),
    ),
    *_since(
        3,
        Column("change_tolerance_minutes", minutes),
        Column("keep_hours", share, high=1),
        Column("keep_days_off", cells.yes_or_no),
        Column("max_new_faces", cells.whole_or_no_limit, high=inf),
    ),
    *_PAY_RULES,
    Column("agency", since=3),
    Column("repeats", cells.yes_or_no, since=3),
    Column("week", dates.date, since=3, carried=True),
)

_TABLE_ALIASES = {"client": "patients", "carer": "caregivers", "office": "depots"}
# Only units that are the column's own: "duration (hours)" must not pass for minutes.
_OWN_UNITS: dict[Callable[[Any], Any], tuple[str, ...]] = {
    minutes: ("min", "mins", "minutes"),
    clock: ("hhmm",),
    price: CURRENCY_CODES,
}


def squeezed(name: Any) -> str:
    """A name without its letter case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", cells.shown(name).casefold())


def table_named(name: str) -> str | None:
    singular = squeezed(name).removesuffix("s")
    own = (table for table in TABLES if table.removesuffix("s") == singular)
    return next(own, _TABLE_ALIASES.get(singular))


def spellings(columns: Iterable[Column]) -> dict[str, Column]:
    """The column that each squeezed name or alias stands for."""
    return {
        squeezed(name) + unit: column
        for column in columns
        for name in (column.name, *column.aliases.split())
        for unit in ("", *_OWN_UNITS.get(column.parse, ()))
    }
