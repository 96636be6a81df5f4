"""Nights, pins and workbooks' cells that could be misread without a word."""

import datetime as dt
from dataclasses import replace

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900
from openpyxl.worksheet.formula import ArrayFormula

from instances.errors import InputError
from instances.io.storage.reading import problem_from_tables, read_problem
from instances.io.storage.tables import to_tables
from instances.model.records import Pin
from tests.instances.typed import TABLES, only_fault, typed

NIGHT = {
    "cares": "care_id,patient_id,duration,days,earliest,latest\n"
    "a,p,30,Mon,24:00,27:00\nb,q,30,Mon,16:00,17:00",
    "caregivers": "caregiver_id,name,days,shift_start,shift_end\nann,Ann Lee,Mon,15:00,30:00",
}


@pytest.mark.parametrize(
    ("row", "pin"),
    [
        ("a,Mon,ann,01:30", Pin(0, (0,), 0, 1530)),
        ("a,Tue,ann,1:30 am", Pin(0, (0,), 0, 1530)),
        ("a,,,0130", Pin(0, (), None, 1530)),
        ("b,Mon,Ann Lee,16.30", Pin(1, (0,), 0, 990)),
        ("b,Mon,ann,4:30", Pin(1, (0,), 0, 990)),
    ],
)
def test_a_pin_is_read_as_a_rota_is(row, pin, tmp_path):
    problem, warnings = typed(tmp_path, pins=f"Call,Weekday,Name,Planned start\n{row}", **NIGHT)
    assert problem.pins == (pin,)
    assert "pins.csv, row 2, column start" in warnings[-1] and "is read as" in warnings[-1]


@pytest.mark.parametrize(
    ("written", "windows", "words"),
    [
        ("22:15-22:30;02:00-03:00", ((1335, 1350), (1560, 1620)), "into the next morning"),
        ("21:00-22:00;06:30-07:00", ((390, 420), (1260, 1320)), "or write 30:30-31:00"),
        ("02:00-03:00;22:15-22:30", ((120, 180), (1335, 1350)), ""),
    ],
)
def test_a_window_in_the_small_hours_follows_the_evening(written, windows, words, tmp_path):
    problem, warnings = typed(
        tmp_path, cares=f"care_id,patient_id,duration,windows\na,p,9,{written}"
    )
    assert problem.cares[0].windows == windows
    assert words in "".join(warnings) and bool(words) == bool(warnings)


def test_a_shift_that_ends_as_it_starts_is_refused_unless_it_was_stored(tmp_path):
    fault = only_fault(tmp_path, caregivers="caregiver_id,shift_start,shift_end\nann,08:00,08:00")
    assert "For 24 hours write 32:00" in fault
    problem = typed(tmp_path).problem
    staff = (replace(problem.caregivers[0], shift_start=480, shift_end=480),)
    stored = to_tables(replace(problem, caregivers=staff))
    assert problem_from_tables(stored).problem.caregivers == staff


def test_every_file_and_column_that_is_not_read_is_named(tmp_path):
    for name in ("holidays.xls", "README.md", "notes.txt", ".DS_Store"):
        (tmp_path / name).touch()
    staff = "caregiver_id,surname,Email,Private notes\nann,Lee,a@b,none"
    warnings = typed(tmp_path, caregivers=staff, fixed="care_id\na").warnings
    named = ("holidays.xls", "'surname'", "'Email'", "fixed.csv")
    assert all(name in warning for name, warning in zip(named, warnings, strict=True))


def with_latest(path, value, form="General", epoch=CALENDAR_WINDOWS_1900):
    book = openpyxl.Workbook()
    book.epoch = epoch
    for name, content in TABLES.items():
        sheet = book.create_sheet(name)
        for line in content.splitlines():
            sheet.append(line.split(","))
    book["cares"]["D1"], book["cares"]["D2"] = "latest", value
    book["cares"]["D2"].number_format = form
    book.save(path)
    return read_problem(path)


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
@pytest.mark.parametrize("form", ["[hh]:mm", "hh:mm"])
def test_a_number_in_a_time_cell_is_as_typed(form, epoch, tmp_path):
    for value, minute in ((600, 600), (50, 50), (1, 1440), (1530 / 1440, 1530), (dt.time(9), 540)):
        problem, warnings = with_latest(tmp_path / "a.xlsx", value, form, epoch)
        assert (problem.cares[0].latest, warnings) == (minute, ())
    assert "write 09:00" in with_latest(tmp_path / "a.xlsx", 9, form, epoch).warnings[0]


def test_an_array_formula_with_no_result_is_a_fault_in_each_of_its_cells(tmp_path):
    with pytest.raises(InputError, match=r"(?s)row 2.*C2>9.*no result.*row 3"):
        with_latest(tmp_path / "a.xlsx", ArrayFormula("D2:D3", "=IF(C2>9,600,900)"))


def test_a_pin_may_have_a_date_a_range_and_two_people(tmp_path):
    cares = "care_id,patient_id,duration,caregivers\na,p,30,2"
    for pins in ("Date,Time,Carer,Call\n2-Mar-27,9:00-9:30", "Time,Carer,Call\n2027-03-02 09:00"):
        problem, (warning,) = typed(tmp_path, cares=cares, pins=f"{pins},ann & bob,a")
        assert problem.pins == (Pin(0, (1,), 0, 540), Pin(0, (1,), 1, 540)) and "weekday" in warning
