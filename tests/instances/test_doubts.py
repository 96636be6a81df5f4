"""Cells that disagree, or that may not mean what they are read as."""

import datetime as dt
from pathlib import Path

import pyarrow as pa
import pytest

from instances.io.sheets.schema import AXES, SETTINGS, TABLES
from instances.io.storage.reading import problem_from_tables, read_problem
from instances.io.storage.tables import to_tables
from instances.io.storage.writing import write_problem
from tests.instances.typed import only_fault, typed


def cares(columns, first, second=None):
    second = "," * columns.count(",") if second is None else second
    return {"cares": f"care_id,patient_id,duration,{columns}\na,p,30,{first}\nb,q,30,{second}"}


def staff(columns, first, second=None):
    second = first if second is None else second
    return {"caregivers": f"caregiver_id,{columns}\nann,{first}\nbob,{second}"}


def one_care(name, columns, times):
    return {
        "cares": f"care_id,patient_id,duration,{columns}\nx,q,30,13:30,14:00\n{name},p,30,{times}"
    }


SHIFTS = {"shifts": "caregiver_id,days,start,end\nann,Mon,08:00,16:00"}
BREAK = "shift_start,shift_end,break_minutes,break_earliest,break_latest"
CAR = {"vehicles": "vehicle_id,consumption_empty,cost_per_km\ncar,6,0.3"}
FLEET = "vehicle_id,fuel,consumption_empty,cost_per_km\ncar,petrol,6,{}\nbike,none,0,{}"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (staff("cost_per_hour", "-£3", "3"), "row 2, column cost_per_hour: '-£3' is negative"),
        (staff("cost_per_shift", '"£1,200"', "£3.50"), "thousands separator"),
        ({"settings": "key,value\ncost_per_face,-1"}, "is negative for cost_per_face"),
        (cares("windows", "10:00-14:00;13:00-15:00"), "overlap, 10:00-14:00 and 13:00-15:00"),
        (cares("windows,latest", "10:00-14:00,12:00"), "in place of earliest and latest"),
        (cares("times_per_week", "6"), "more than the 5 days to choose from, Mon-Fri"),
        (cares("times_per_week,min_days_apart", "3,3"), "Mon-Fri can hold 2"),
        (cares("min_days_apart", "2"), "Fill in times_per_week"),
        (cares("partner", "a"), "is this care itself"),
        (cares("partner", "c"), "is not a known care"),
        (cares("partner", "b", "\nc,p,30,b"), "row 4, column partner: 'b' makes a second partner"),
        (cares("partner,windows", "b,08:00-09:00;10:00-11:00"), "another number of windows"),
        (cares("partner,times_per_week", "b,", ",2"), "chosen differently"),
        (cares("with,times_per_week", "b,3", ",2"), "chosen differently"),
        (cares("days", "none", "none"), "nothing to plan"),
    ],
)
def test_faults(tmp_path, tables, words):
    assert words in only_fault(tmp_path, **tables)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (staff("days", "Mon", ""), "row 3, column days: is empty while others are filled in"),
        (cares("days", "Mon"), "none if it is not due"),
        (staff("shift_end", "17:00", ""), "read as no limit"),
        (CAR | staff("cost_per_hour", "14", ""), "their time is free"),
        (staff("cost_per_hour", "0", "14"), "row 3, column cost_per_hour: '14' makes the cost"),
        (staff("cost_per_shift", "3"), "no vehicle has a cost_per_km, so each km costs 1"),
        (staff("vehicle", "car") | {"vehicles": FLEET.format("0.3", "")}, "is read as 1"),
        (SHIFTS, "'bob' has no row in shifts"),
        ({"shifts": "caregiver_id,days,start,end", "caregivers": "caregiver_id\nann"}, "no row in"),
        (staff("shift", "7-2"), "go in shift_start and shift_end"),
        (SHIFTS | staff("days", "none"), "so they are on duty"),
        (CAR | staff("cost_per_hour", "£14", "14 €"), "another currency than '£14'"),
        (staff("min_rest_minutes", "11", "660"), "If it is hours"),
        (staff("break_after_minutes", "360", ""), "the break has no length"),
        (staff("overtime_cost_per_hour", "5", ""), "no overtime is allowed"),
        (staff(BREAK, "22:00,06:00,30,01:00,03:00", "22:00,06:00,,,"), "write 27:00"),
        (cares("only_after", "yes"), "no effect while after is empty"),
        (
            one_care("a", "earliest,latest", "4:30,"),
            "row 3, column earliest: '4:30' is read as 04:30",
        ),
        (one_care("p-bed", "earliest,latest", "09:00,"), "write 21:00"),
        (cares("windows", "10:00-13:00;4:00-5:00"), "write 16:00"),
        (cares("earliest,latest", "830,900"), "write 08:30"),
    ],
)
def test_warnings(tmp_path, tables, words):
    (warning,) = typed(tmp_path, **tables).warnings
    assert words in warning


@pytest.mark.parametrize(
    "tables",
    [
        staff("days", "Mon", "none"),
        staff("days,shift_end", "Mon,17:00", "none,"),
        SHIFTS | staff("days", "", "Tue"),
        staff("break_minutes,break_after_minutes", "30,360"),
        CAR | staff("cost_per_hour", "£14", "GBP 15"),
        staff("shift_start,shift_end", "5:30,13:30"),
        one_care("a", "earliest,latest", "04:30,5:30 AM"),
        one_care("bed-bath", "earliest,latest", "8:00,9:00"),
        cares("days,min_days_apart", "Mon;Thu,3", "none,"),
    ],
)
def test_what_is_plain_gets_no_warning(tmp_path, tables):
    assert typed(tmp_path, **tables).warnings == ()


@pytest.mark.parametrize("name", ["saved", "saved.xlsx"])
def test_what_ghhc_writes_gets_no_warning(tmp_path, name):
    people = staff("shift_start,shift_end,cost_per_hour", "04:00,12:00,14", "00:00,no limit,0")
    write_problem(typed(tmp_path, **people, **CAR).problem, tmp_path / name)
    assert read_problem(tmp_path / name).warnings == ()


def test_shifts_are_saved_with_no_days_beside_them(tmp_path):
    write_problem(typed(tmp_path, **SHIFTS).problem, tmp_path / "saved")
    lines = (tmp_path / "saved" / "caregivers.csv").read_text().splitlines()
    assert [line.split(",")[1] for line in lines] == ["days", "", "Mon-Fri"]
    assert read_problem(tmp_path / "saved").warnings == ()


def test_a_paused_care_is_not_due(tmp_path):
    problem = typed(tmp_path, **cares("days,times_per_week", "none,2", "Mon-Wed,2")).problem
    assert (problem.times_due(0), problem.times_due(1)) == (0, 2)


def test_teatime_in_a_time_cell(tmp_path):
    tea = {"care_id": ["a"], "patient_id": ["p"], "duration": [30], "earliest": [dt.time(4, 30)]}
    tables = to_tables(typed(tmp_path).problem) | {"cares": pa.table(tea)}
    (warning,) = problem_from_tables(tables).warnings
    assert "write 16:30" in warning


@pytest.mark.parametrize("wage", ["£12.50", "€12.50", "12.50 €"])
def test_a_currency_sign_shows_the_code_page(tmp_path, wage):
    typed(tmp_path)
    (tmp_path / "caregivers.csv").write_text(f"caregiver_id,cost_per_hour\nann,{wage}", "cp1252")
    assert read_problem(tmp_path).problem.caregivers[0].cost_per_hour == 12.5


def test_prices_as_a_continental_spreadsheet_saves_them(tmp_path):
    typed(tmp_path, vehicles=FLEET.format("£0.285", "0"), **staff("vehicle", "bike"))
    text = "caregiver_id;vehicle;Cost per hour (€)\nann;car;12,50 €\nbob;bike;1.012,50 €\n"
    (tmp_path / "caregivers.csv").write_text(text, encoding="cp1252")
    problem = read_problem(tmp_path).problem
    assert [who.cost_per_hour for who in problem.caregivers] == [12.5, 1012.5]
    assert [(v.cost_per_km, v.co2_per_unit) for v in problem.vehicles] == [(0.285, 2.31), (0, 0)]


def test_the_manual_names_every_column_and_setting():
    page = (Path(__file__).parents[2] / "docs" / "reference" / "input.md").read_text(
        encoding="utf-8"
    )
    for table, columns in (TABLES | {"settings": SETTINGS}).items():
        section = page.split(f"### `{table}`")[1].split("\n#")[0]
        section += page.split("### The record of a dated week")[1].split("\n#")[0]
        assert [
            c.name for c in columns if f"`{c.name}`" not in section and c.name not in AXES
        ] == []
