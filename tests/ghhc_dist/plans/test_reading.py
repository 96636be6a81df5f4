"""Plan files as people save them."""

import datetime as dt
from dataclasses import replace

import openpyxl
import pytest

from ghhc_dist import InputError
from ghhc_dist.checker import violations
from ghhc_dist.plans.reading import read_plan_file
from instances.diagnosis.wording import time_of_day
from instances.model.plan import Route
from instances.model.records import DAYS, Care, Caregiver, Hours, Patient, Vehicle
from instances.timing import timed
from tests.builders import line_problem, random_plan, random_problem

WEEK = tuple(range(7))
SPLIT = (Hours(WEEK, 420, 720, 0, 0), Hours(WEEK, 960, 1320, 0, 0))
AGENCY = line_problem(
    [
        Care("rose-morning", 0, 30, WEEK, 450, 540),
        Care("rose-tea", 0, 20, WEEK, 990, 1080),
        Care("lift", 1, 30, WEEK, 480, 660, caregivers=2),
        Care("night", 2, 45, (0,), 1500, 1560),
        Care("wash", 3, 30, (0,), 480, 660),
        Care("shop", 3, 60, (0,), 480, 660),
        Care("rose-bath", 0, 40, WEEK, 520, 720, times_per_week=1),
    ],
    [
        Caregiver("c1", "Ann Lee", hours=SPLIT),
        Caregiver("c2", "Zoë O'Neil", days=WEEK, break_minutes=30, break_after_minutes=360),
        Caregiver("c3", "Sam Roy", hours=(Hours(WEEK, 1320, 1800, 0, 0),)),
        Caregiver("c4", "Sam Roy"),
    ],
    [Patient(f"p{i}", name=name) for i, name in enumerate(("Rose Hill", "Tom", "Eve", "Kit"))],
)
MONDAY = (
    Route(0, 0, 0, (0, 2), (480, 540)),
    Route(0, 0, 0, (1,), (1020,), shift=1),
    Route(0, 1, 0, (2,), (540,)),
)


@pytest.fixture
def read(tmp_path):
    def written(content, problem=AGENCY, encoding="utf-8"):
        (tmp_path / "plan.csv").write_text(content, encoding=encoding)
        return read_plan_file(problem, tmp_path / "plan.csv")

    return written


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "content",
    [
        "day,caregiver_id,care_id,start\n"
        "Mon,c1,rose-tea,1020\nMon,c1,lift,540\nMon,c1,rose-morning,480\nMon,c2,lift,540\n",
        "Rota for March\n\nDay;Carer;Client;Time;Shift\n"
        "Monday;ann lee;Hill, Rose;8:00;early\nMonday;Lee, Ann & Zoë O'Neil;Tom;9 am;early\n;;;;\n"
        "Day;Carer;Client;Time;Shift\nMonday;Ann Lee (c1);Rose Hill;5:00 PM;late\n",
        "Staff|Client|Start\nc1|p0|01/03/2027 08:00\nc1+c2|p1|2027-03-01T09:00:00\n"
        "c1|p0|1.3.2027 5:00 pm\n",
        "Date\tStaff\tClient\tCall\tFrom\tTo\n01/03/2027\tC1\tp0\tMorning\t08:00\t08:30\n"
        "2027-03-01\tc1;c2\tp1\t\t09:00\t09:30\n1.3.27\tc1\tp0\tTea\t17:00\t17:20\n"
        "28/02/2027\tc2\t\tbreak\t12:00\t\n",
    ],
)
def test_one_rota_in_several_hands(content, read):
    found = read(content, encoding="utf-16")
    assert (found.plans, found.misstated, found.warnings) == ({1: MONDAY}, [], [])


def test_a_row_may_stand_for_several_days(read):
    (plan,) = read("day,carer,care,time\nSat-Sun,c1,rose-tea,17:00\n").plans.values()
    assert [route.duty for route in plan] == [(5, 0, 1), (6, 0, 1)]


def test_workbooks_with_one_list_or_a_sheet_for_each_day_or_caregiver(tmp_path):
    eight, nine, five = dt.time(8), dt.time(9), dt.time(17)
    visits = [["c1", "p0", eight], ["c1", "p1", nine], ["c1", "p0", five], ["c2", "p1", nine]]
    layouts = [
        {
            "Notes": [["nothing"]],
            "Rota": [["Week 9"], ["Date", "Carer", "Client", "Start"]]
            + [[dt.datetime(2027, 3, 1), *row] for row in visits],
        },
        {
            "Export": [
                ["Carer", "Client", "Start"],
                *([*v[:2], dt.datetime.combine(dt.date(2027, 3, 1), v[2])] for v in visits),
            ]
        },
        {"Monday": [["Carer", "Client", "Start"], *visits]},
        {
            name: [["Day", "Client", "Start"]] + [["Mon", *v[1:]] for v in visits if v[0] == who]
            for who, name in (("c1", "Ann Lee"), ("c2", "c2"))
        },
    ]
    for sheets in layouts:
        assert read_plan_file(AGENCY, workbook(tmp_path / "a.xlsx", **sheets)).plans == {1: MONDAY}
    bad = workbook(tmp_path / "a.xlsx", Mon=[["Carer", "Client", "Start"], ["c9", "p0", eight]])
    with pytest.raises(InputError, match=r"a\.xlsx, sheet Mon, row 2, column Carer: 'c9'"):
        read_plan_file(AGENCY, bad)


@pytest.mark.parametrize("when", ["Mon,25:30", "Mon,01:30", "Tue,1:30 am", "Mon,1530"])
def test_a_night_visit_is_read_on_its_own_day(when, read):
    found = read(f"day,time,carer,client\n{when},c3,Eve\n")
    assert found.plans == {1: (Route(0, 2, 0, (3,), (1530,)),)}
    assert ["read as Mon 25:30" in w for w in found.warnings] == [True] * ("1:30" in when)


def test_an_early_time_stays_early_where_nothing_passes_midnight(read):
    problem = line_problem([Care("a", 0, 30, earliest=420)], [Caregiver("k", shift_start=420)])
    assert read("day,carer,care,time\nMon,k,a,03:00\n", problem).plans[1][0].starts == (180,)


@pytest.mark.parametrize(
    ("rows", "cares"),
    [
        ("c2,Kit,,08:00,09:00", (5,)),
        ("c2,Kit,,08:00,\nMon,c2,,wash,10:00,", (5, 4)),
        ("c2,Kit,,08:00,\nMon,c2,Kit,,08:30,", (4, 5)),
        ("c2,Rose Hill,,18:20,", (1,)),
        ("c2,Rose Hill,,08:50,", (0,)),
        ("c2,Rose Hill,,07:30,\nMon,c2,Rose Hill,,08:50,", (0, 6)),
    ],
)
def test_a_care_is_told_by_its_length_by_the_other_rows_or_by_the_nearest_window(rows, cares, read):
    assert read(f"day,carer,client,care,from,to\nMon,{rows}\n").plans[1][0].cares == cares


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("Mon,Sam Roy,Eve,25:30", "row 2, column carer: 'Sam Roy' is the name of c3 and c4"),
        ("Mon,Ann Le,Tom,9:00", "is not a caregiver of the instance. Did you mean 'Ann Lee'"),
        ("Mon,,Tom,9:00", "column carer: is empty. Fill it in, or delete the row"),
        ("Mon,c1,Kit,9:00", "column client: 'Kit' has several cares that this may be: wash or"),
        ("Mon,c1,Tom,soon", "column time: 'soon' is not a time"),
        ("Mon,c1,Tom,1e300", "is not a time"),
        ("03/04/2027,c1,Tom,9:00", "may have its day or its month first"),
        ("2027-03-01,c1,Tom,9:00\n2027-03-08,c1,Tom,9:00", "row 3, column day: .* over a week"),
    ],
)
def test_what_is_unclear_is_refused_by_row_and_column(rows, expected, read):
    with pytest.raises(InputError, match=expected):
        read(f"day,carer,client,time\n{rows}\n")


@pytest.mark.parametrize(
    "rows",
    [
        "Mon,c2,lift,9:00,\nMon,c2,Break,13:10,\nMon,c2,rose-tea,17:00,",
        "Mon,c2,lift,9:00,13:10\nMon,c2,rose-tea,17:00,13:10",
    ],
)
def test_a_stated_break_is_kept(rows, read):
    assert read(f"day,carer,care,time,break_start\n{rows}\n").plans[1][0].break_start == 790


@pytest.mark.parametrize(
    ("times", "start", "edited"),
    [
        ("08:00,08:30,480.2500,510.2500", 480.25, None),
        ("03:00,03:30,480.2500,510.2500", 180, "starts_at"),
        ("08:20,08:30,480.2500,510.2500", 500, "starts_at"),
        ("08:01,08:30,480.2500,510.2500", 481, "starts_at"),
        ("08:00,08:30,495,510.2500", 495, "start"),
        ("08:00,08:30,08:15,", 495, "start"),
    ],
)
def test_of_an_exports_two_starts_the_edited_one_is_judged(times, start, edited, read):
    header = "day,caregiver_id,care_id,starts_at,ends_at,start,end"
    found = read(f"{header}\nMon,c1,rose-morning,{times}\n")
    assert (found.plans[1][0].starts, found.misstated) == ((start,), [])
    assert [f"column {edited}:" in warning for warning in found.warnings] == [True] * bool(edited)


def test_a_name_changed_beside_the_old_id_is_refused(read):
    header = "day,caregiver_id,caregiver_name,care_id,start,exported_caregiver_id"
    for exported in ("c2", ""):
        with pytest.raises(InputError, match=r"row 2.* change caregiver_id in this row to c1"):
            read(f"{header}\nMon,c2,Ann Lee,wash,9:00,{exported}\n")
    for name, exported in (("Ann Lee", "c1"), ("Zoë Maiden", "c2")):
        found = read(f"{header}\nMon,c2,{name},wash,9:00,{exported}\n")
        assert found.plans[1][0].caregiver == 1
        assert f"{name!r} is not the name of c2" in found.warnings[0]


def test_an_exported_row_that_changes_hands_leaves_its_vehicle_and_break_behind(read):
    problem = replace(AGENCY, vehicles=(*AGENCY.vehicles, Vehicle("van", 9, 9, 2.6)))
    header = "day,caregiver_id,caregiver_name,care_id,starts_at,start,vehicle_id,break_starts_at"
    found = read(
        f"{header},exported_caregiver_id\nMon,c2,Ann Lee,wash,09:00,540,van,13:00,c1\n", problem
    )
    assert found.plans == {1: (Route(0, 1, 0, (4,), (540,)),)}
    typed = read("day,carer,care,time,vehicle\nMon,c2,wash,09:00,van\n", problem)
    assert [breach.rule for breach in violations(problem, typed.plans[1])] == ["vehicle"]


def test_a_date_that_is_not_the_days_is_pointed_out(read):
    found = read("day,date,carer,care,start\nMon,2027-03-02,c2,wash,9:00\n")
    assert found.plans[1][0].day == 0 and "'2027-03-02' is not a Mon" in found.warnings[0]


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.csv", b"", "column day: is missing"),
        ("a.csv", b"Day,Carer,Client,When\n", "start: is missing. The header has: Day, Carer, Cl"),
        ("a.csv", b"abc\0def" * 99, "is not a text file"),
        ("a.xlsx", b"day,carer", "is not a workbook"),
        ("a.ods", b"PK", "Save as .xlsx"),
        ("a.parquet", b"PAR1", "cannot be read"),
        ("a.json", b"[1]", "holds one day"),
        ("a.geojson", b"{", "a.geojson"),
        ("a.ics", b"BEGIN", "a.ics"),
    ],
)
def test_a_file_that_holds_no_plan_is_refused(name, content, expected, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=expected):
        read_plan_file(AGENCY, tmp_path / name)


def test_only_clock_times_are_rounded_and_only_by_half_a_minute(read):
    cares = [Care(name, 0, 10.4) for name in "abcde"]
    problem = line_problem(cares, [Caregiver("k")])

    def rules(*starts):
        rows = "".join(f"Mon,k,{care.id},{at}\n" for care, at in zip(cares, starts, strict=False))
        (plan,) = read(f"day,carer,care,time\n{rows}", problem).plans.values()
        return {breach.rule for breach in violations(problem, plan)}

    assert rules("8:00", "8:10", "8:20") == set()
    assert "travel" in rules(480, 490)
    assert "travel" in rules("8:00", "8:09")
    assert "travel" in rules("8:00", "8:10", "8:20", "8:30")


@pytest.mark.parametrize("seed", [*range(40), 372])
def test_a_roster_typed_back_with_its_printed_times_keeps_the_rules(seed, read):
    problem = random_problem(seed, patients=8, rich=seed % 3 > 0)
    problem = replace(problem, settings=replace(problem.settings, start_step_minutes=0))
    plan = random_plan(problem) if seed % 2 else timed(problem, random_plan(problem))
    lines = ["day,caregiver,care,start,vehicle" + ",break_start" * (with_breaks := seed % 4 < 2)]
    for route in plan:
        who, vehicle = problem.caregivers[route.caregiver].id, problem.vehicles[route.vehicle].id
        pause = "" if route.break_start is None else time_of_day(route.break_start)
        lines += [
            f"{DAYS[route.day]},{who},{problem.cares[care].id},{time_of_day(start)},{vehicle}"
            + f",{pause}" * with_breaks
            for care, start in zip(route.cares, route.starts, strict=True)
        ]
    (typed,) = read("\n".join(lines), problem).plans.values()
    assert violations(problem, typed) == []
    for route, true in zip(typed, plan, strict=True):
        assert (route.duty, route.cares) == (true.duty, true.cares)
        assert route.starts == pytest.approx([round(start) for start in true.starts], abs=0.5001)
