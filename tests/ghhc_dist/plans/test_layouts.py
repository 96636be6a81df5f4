"""One rota, in the layouts and with the times and dates that agencies keep it in."""

import csv
import datetime as dt
from dataclasses import replace

import openpyxl
import pytest

from ghhc_dist import InputError
from ghhc_dist.plans.reading import read_plan_file
from instances.io.sheets import limits
from instances.model.plan import Route
from instances.model.records import Care, Caregiver, Hours, Patient
from tests.builders import line_problem

WEEK = tuple(range(7))
AGENCY = line_problem(
    [
        Care("rose-morning", 0, 30, (0, 1), 420, 540),
        Care("rose-tea", 0, 30, (0,), 960, 1080),
        Care("tom-lift", 1, 45, (0,), 480, 660, caregivers=2),
    ],
    [Caregiver("k1", "Ann Lee"), Caregiver("k2", "Sam Roy")],
    [Patient("p0", name="Rose Hill"), Patient("p1", name="Tom Ward")],
)
PLAN = (
    Route(0, 0, 0, (0, 2, 1), (450, 555, 990)),
    Route(0, 1, 0, (2,), (555,)),
    Route(1, 1, 0, (0,), (450,)),
)
# Rows end at a line break and cells at a bar. A tilde breaks a line within a cell.
LAYOUTS = {
    "lines in a cell": """Carer|Mon|Tue|Wed
        Ann Lee|07:30 Rose Hill~09:15 Tom Ward~16:30 Rose Hill|OFF|-
        Sam Roy|09:15 Tom Ward|07:30 Rose Hill|A/L""",
    "patients first, with calls and companions": """Rota for March
        |Mon 22/03|Tue 23/03
        Ann Lee|Rose Hill (morning) 7.30am; Tom Ward (with Sam Roy) 9:15-10am, Rose Hill tea 4:30 pm
        Sam Roy|Tom Ward - 09:15 (45 min)|Hill, Rose @ 7h30
        Total hours|3|0.5""",
    "a row for each visit": """Name|Monday|Tuesday|Notes
        |22-Mar-27|23-Mar-27
        Ann Lee|07:30-08:00 Rose Hill|Day off|new car
        |09:15 - 10:00 Tom Ward
        |16:30 to 17:00 Rose Hill
        Name|Monday|Tuesday|Notes
        Sam Roy|09:15~Tom Ward|Rose Hill~07:30""",
    "times and patients on rows of their own": """Staff|01/03/2027|02/03/2027
        Ann Lee|07:30
        |Rose Hill
        |09:15
        |Tom Ward
        |16:30
        |Rose Hill
        Sam Roy|09:15|07:30
        |Tom Ward|Rose Hill""",
    "columns under each day": """|Mon|||Tue||
        Carer|Start|End|Client|Start|End|Client
        Ann Lee|07:30|08:00|Rose Hill
        |09:15|10:00|Tom Ward
        |16:30|17:00|Rose Hill
        Sam Roy|09:15|10:00|Tom Ward|07:30|08:00|Rose Hill""",
    "caregivers and times down the side": """Carer|Time|Mon|Tue
        Ann Lee|07:30|Rose Hill
        |09:15|Tom Ward
        |16:30|Rose Hill
        Sam Roy|07:30||Rose Hill
        |09:15|Tom Ward""",
    "a grid for each caregiver": """From|01/03/2027|To|03/03/2027
        Rota for Ann Lee
        Time|Mon|Tue|Wed
        |1|2|3
        07:30|Rose Hill|OFF (swap)
        |09:15 Tom Ward (p1)
        16:30|Rose Hill
        Sam Roy
        Time|Mon|Tue|Wed
        07:30||Rose Hill
        09:15|Tom Ward x2""",
    "days down the side": """Day|Ann Lee|Sam Roy
        Mon|07:30 Rose Hill~09:15 Tom Ward|09:15 Tom Ward
        |16:30 Rose Hill|
        Tue|off|07:30 Rose Hill""",
    "calls": """Client|Call|Time|Mon|Tue
        Rose Hill|AM|07:30-08:00|Ann Lee|Sam Roy
        |Tea|16:30|Ann Lee|-
        Tom Ward|AM|09:15|Ann Lee / Sam Roy|n/a""",
    "calls by id, with a second row": """Visit|Start|Mon|Tue
        rose-morning|07:30|k1|k2
        rose-tea|16:30|k1
        tom-lift|09:15|k1
        ||k2""",
    "calls in one label": """Call|Mon||Tue|
        |Carer 1|Carer 2|Carer 1|Carer 2
        Rose Hill morning 07:30|Ann Lee||Sam Roy
        Rose Hill - tea 16:30|Ann Lee|-
        Tom Ward 09:15|Ann Lee|Sam Roy""",
    "patients": """Service user|Mon|Tue
        Rose Hill|07:30 Ann Lee~16:30 Ann Lee|Sam Roy 07:30
        Tom Ward|09:15 Ann Lee~Sam Roy|hospital""",
    "ticks": """Client|Time|Carer 1|Carer 2|Mon|Tue
        Rose Hill|07:30|Ann Lee||x|Sam Roy
        Rose Hill|16:30|Ann Lee||✓|0
        Tom Ward|09:15|Ann Lee|Sam Roy|1""",
    "times down the side": """Time|Mon|Tue
        07:30|Rose Hill - Ann Lee|Sam Roy: Rose Hill
        09:15|Tom Ward (Ann Lee & Sam Roy)
        16:30|Rose Hill - Ann Lee""",
    "a list with both of a pair": """Visit Date|Carer|Second carer|Client|Planned Start
        Monday, March 1, 2027|Ann Lee|-|Rose Hill|7:30-8:00
        1-Mar-27|Ann Lee|Sam Roy|Tom Ward|09:15
        46447|Sam Roy|Ann Lee|Tom Ward|09:15
        1 March 2027|Ann Lee||Rose Hill|4:30-5 pm
        2027-03-02|Ann Lee||OFF|
        Tue 2nd|Sam Roy||Rose Hill|07:30""",
}


def saved(path, text, merged=()):
    rows = [line.strip().replace("~", "\n").split("|") for line in text.splitlines()]
    if path.suffix == ".csv":
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=";").writerows(rows)
        return path
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(
            [dt.time.fromisoformat(c) if len(c) == 5 and c[2] == ":" else c for c in row]
        )
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(path)
    return path


@pytest.fixture
def read(tmp_path):
    def written(text, problem=AGENCY, name="rota.csv", **options):
        return read_plan_file(problem, saved(tmp_path / name, text, **options))

    return written


@pytest.mark.parametrize("name", ["rota.csv", "rota.xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_plan(layout, name, read):
    found = read(LAYOUTS[layout], name=name)
    assert (found.plans, found.misstated, found.warnings) == ({1: PLAN}, [], [])


def test_a_merged_cell_counts_once_for_each_day_and_patient(read):
    text = "Client|Time|Mon|Tue\nRose Hill|07:30|Ann Lee\nTom Ward|09:15"
    (plan,) = read(text, name="a.xlsx", merged=["C2:D3"]).plans.values()
    assert [(route.day, route.cares) for route in plan] == [(0, (0, 2)), (1, (0, 2))]
    text = "Carer|Time|Mon|Tue\nAnn Lee|07:30|Rose Hill\n|07:45"
    (plan,) = read(text, name="a.xlsx", merged=["A2:A3", "C2:C3"]).plans.values()
    assert [route.starts for route in plan] == [(450,)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Carer|Mon|Tue\nAnn Lee|07:30 Rose Hil", "row 2, column Mon: .* mean 'Rose Hill'"),
        ("Carer|Mon|Tue\nAnn Lee|07:00-15:00", "column Mon: '07:00-15:00' names no patient"),
        ("Carer|Mon|Tue\nAnn Lee|07:30 Rose Hill~Tom Ward", "'Tom Ward' has no time"),
        ("Client|Call|Mon|Tue\nRose Hill|tea|Ann Lee", "'Ann Lee' has no time"),
        ("Client|Time|Mon|Tue\nTom Ward|09:15|Ann Lee & Sam Ro", "has 'Sam Ro', who is not"),
        ("Round|Mon|Tue|Wed\nNorth|07:30 Rose Hill", "no column of caregivers.* 'Round', 'North'"),
        ("Client|Time|Carer|Mon|Tue\nRose Hill|07:30|Ann Lee|Sam Ro", "mean 'Sam Roy'"),
        ("Day|Carer|Client|Time\nMon|Ann Lee|Rose Hill|1,630", "may be a clock time or a count"),
        ("Carer|1-Mar|2-Mar\nAnn Lee|07:30 Rose Hill", "'1-Mar' has no year"),
        (
            "Day|Carer|Client\nMon|Ann Lee|Rose Hill",
            "start: is missing. The header has: Day, Carer",
        ),
    ],
)
def test_what_is_not_understood_is_refused_with_what_was_seen(text, expected, read):
    with pytest.raises(InputError, match=expected):
        read(text)


def test_a_grouped_list_names_each_day_and_caregiver_once(read):
    found = read("""Day|Carer|Client|Time
        Mon 22|Ann Lee|Rose Hill|07:30
        ||Tom Ward|09:15
        ||Rose Hill|16:30
        |Sam Roy|Tom Ward|09:15
        Tue 23|Sam Roy|Rose Hill|07:30
        Tue 23|-|Tom Ward|09:15""")
    assert found.plans == {1: PLAN}
    assert "from the row above" in found.warnings[0] and "no visit" in found.warnings[1]


def test_what_is_not_read_is_named(read):
    found = read("Carer|Van|Mon|Tue\nAnn Lee|blue|07:30 Rose Hill (key safe)")
    assert ["'Van'" in found.warnings[0], "'key safe'" in found.warnings[1]] == [True, True]
    (warning,) = read("day|carer|helper|care|time|Notes\nMon|k1|k2|tom-lift|09:15|hoist").warnings
    assert "'helper' is an unused column" in warning


@pytest.mark.parametrize(
    ("times", "words"),
    [
        ("730 915 1630", "the clock time 07:30, and likewise"),
        ("0730 0915 1630", "the clock time"),
        ("7.30 9.15 16.30", "the clock time"),
        ("7.3 9.15 4.3", "the clock time"),
        ("0.3125 0.38541667 0.6875", "the clock time"),
        ("450 555 1630", "the clock time 16:30."),
        ("7:30 9:15 4:30", "is read as 16:30"),
        ("450 555 990", ""),
    ],
)
def test_the_windows_say_what_a_time_means(times, words, read):
    rows = zip(("Rose Hill", "Tom Ward", "Rose Hill"), times.split(), strict=True)
    found = read("day|carer|client|time" + "".join(f"\nMon|k1|{who}|{at}" for who, at in rows))
    assert found.plans == {1: PLAN[:1]}
    assert words in "".join(found.warnings) and bool(words) == bool(found.warnings)


def test_a_number_that_fits_both_ways_stays_minutes_with_a_warning(read):
    problem = line_problem([Care("a", 0, 30)], [Caregiver("k")])
    found = read("day|carer|care|time\nMon|k|a|730", problem)
    assert found.plans[1][0].starts == (730,) and "write 07:30" in found.warnings[0]


@pytest.mark.parametrize(
    ("days", "written"),
    [
        (WEEK, [f"2027-03-0{day}" for day in range(2, 9)]),
        (WEEK, [f"2027-03-0{day}" for day in range(1, 8)]),
        (WEEK[:5], ["Tue", "Wed", "Thu", "Fri", "Sat"]),
        (WEEK[:5], ["Mon-Fri"]),
        ((5, 6), ["Sun", "Mon"]),
    ],
)
def test_nights_are_dated_by_the_calendar_or_by_the_shift(days, written, read):
    night = Caregiver("k", hours=(Hours(WEEK, 1320, 1800, 0, 0),))
    problem = line_problem([Care("turn", 0, 30, days, 1500, 1560)], [night])
    rows = "".join(f"\n{day}|k|turn|01:30" for day in written)
    (plan,) = read(f"date|carer|care|time{rows}", problem).plans.values()
    assert [(route.day, route.starts) for route in plan] == [(day, (1530,)) for day in days]


def test_a_plan_file_has_a_size_limit(read, monkeypatch):
    monkeypatch.setitem(limits.MAX_ROWS, "plan", 9)
    for name in ("a.csv", "a.xlsx"):
        with pytest.raises(InputError, match="is too large"):
            read("day|carer|care|time" + "\nMon|k1|tom-lift|09:15" * 99, name=name)


def test_a_visit_that_fits_two_shifts_goes_where_it_costs_less(read):
    hours = (Hours((0,), 420, 960, 0, 0), Hours((0,), 960, 1320, 0, 0))
    person = Caregiver("k", hours=hours, cost_per_hour=20, max_overtime_minutes=90)
    cares = [Care("tea", 0, 15), Care("bed", 0, 30)]
    text = "day|carer|care|time\nMon|k|tea|16:40\nMon|k|bed|19:30"
    for price, shifts in ((0, [0, 1]), (100, [1])):
        problem = line_problem(cares, [replace(person, cost_per_shift=price)])
        assert [route.shift for route in read(text, problem).plans[1]] == shifts
