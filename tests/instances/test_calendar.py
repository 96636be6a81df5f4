"""From dated tables to one week."""

import datetime as dt

import pytest

import ghhc_dist
from instances.io.storage.writing import write_problem
from tests.instances.typed import TABLES, only_fault, typed

MONDAY = "2027-03-08"
AWAY = "caregiver_id,patient_id,from,until\n"
DATED_CARES = "care_id,patient_id,duration,days,first_date,last_date,every_weeks\n"
DATED_SHIFTS = "caregiver_id,days,start,end,first_date,every_weeks\nbob,none,08:00,16:00,,\n"


def week(folder, monday=MONDAY, **tables):
    for name, content in (TABLES | tables).items():
        (folder / f"{name}.csv").write_text(content + "\n")
    instance = ghhc_dist.read(folder, week=monday)
    again = ghhc_dist.Instance.from_tables(instance.to_tables())
    assert (again.fingerprint, again.week) == (instance.fingerprint, instance.week)
    return instance.problem


def hours(problem, caregiver=0):
    return [(s.day, s.start, s.last_return) for s in problem.shifts if s.caregiver == caregiver]


def test_an_absence_cuts_shifts_releases_pins_and_lowers_the_guarantee(tmp_path):
    problem = week(
        tmp_path,
        caregivers="caregiver_id,shift_start,shift_end,max_overtime_minutes,"
        "guaranteed_weekly_minutes\nann,08:00,16:00,60,1000\nbob,08:00,16:00,0,0",
        absences=AWAY + "ann,,09/03/2027 12:00,2027-03-11\nann,,15/03/2027,",
        pins="care_id,caregiver_id\na,ann",
    )
    assert hours(problem) == [(0, 480, 1020), (1, 480, 720), (4, 480, 1020)]
    assert problem.caregivers[0].guaranteed_weekly_minutes == 600
    assert [pin.days for pin in problem.pins] == [(0, 1, 4)]


def test_a_night_shift_ends_where_an_absence_begins(tmp_path):
    nights = "caregiver_id,days,start,end\nann,Mon-Wed,22:00,30:00\nbob,none,08:00,16:00"
    problem = week(tmp_path, shifts=nights, absences=AWAY + "ann,,2027-03-09,2027-03-09")
    assert hours(problem) == [(0, 1320, 1440), (2, 1320, 1800)]


def test_a_patients_cares_are_not_due_or_keep_what_is_left_of_their_windows(tmp_path):
    problem = week(
        tmp_path,
        cares="care_id,patient_id,duration,earliest,latest,times_per_week,day_patterns\n"
        "a,p,30,09:00,15:00,,\nb,p,30,16:00,17:00,4,\nc,p,30,18:00,19:00,,Mon;Thu or Tue;Fri",
        absences=AWAY + ",p,2027-03-09 12:00,2027-03-10",
    )
    assert [(care.days, care.times_per_week) for care in problem.cares] == [
        ((0, 1, 3, 4), None),
        ((0, 3, 4), 3),
        ((0, 3), None),
    ]
    assert (problem.windows(0, 0), problem.windows(0, 1)) == (((540, 900),), ((540, 690),))


@pytest.mark.parametrize(
    ("monday", "days"),
    [("2027-02-22", ()), ("2027-03-01", (4,)), (MONDAY, ()), ("2027-03-15", (0, 4)),
     ("2027-03-29", (0,)), ("2027-04-12", ())],
)  # fmt: skip
def test_a_dated_row_holds_between_its_dates_in_its_own_weeks(tmp_path, monday, days):
    cares = DATED_CARES + "a,p,30,Mon;Fri,3 Mar 2027,31/03/2027,2\nb,q,30,Mon,,,"
    assert week(tmp_path, monday, cares=cares).cares[0].days == days


def test_a_dated_rate_holds_on_its_day_alone(tmp_path):
    problem = week(tmp_path, rates="date,factor\n2027-03-10,2\n2027-03-17,3")
    assert [(rate.days, rate.factor) for rate in problem.rates] == [((2,), 2)]


def test_with_no_week_dates_are_set_aside_with_a_note_and_kept_in_a_copy(tmp_path):
    tables = {
        "absences": AWAY + "ann,,2027-03-09 12:30,2027-03-11\n,p,2027-03-09,",
        "cares": DATED_CARES + "a,p,30,Mon,2027-03-03,2027-04-01,2",
    }
    problem, (note,) = typed(tmp_path, **tables)
    assert "2 absences are set aside" in note and "--week" in note
    assert len(hours(problem)) == 5 and problem.cares[0].days == (0,)
    for name in ("copy", "copy.xlsx"):
        write_problem(problem, tmp_path / name)
        copy = ghhc_dist.read(tmp_path / name).problem
        assert (copy.absences, copy.cares) == (problem.absences, problem.cares)


def test_a_named_week_alone_leaves_the_fingerprint(tmp_path):
    typed(tmp_path)
    dated = ghhc_dist.read(tmp_path, week=dt.date(2027, 3, 8))
    assert dated.fingerprint == ghhc_dist.read(tmp_path).fingerprint


def test_shifts_that_take_turns_need_a_week(tmp_path):
    shifts = DATED_SHIFTS + "ann,Sat,07:00,15:00,2027-03-06,2\nann,Sat,09:00,17:00,2027-03-13,2"
    assert "--week" in only_fault(tmp_path, shifts=shifts)
    assert hours(week(tmp_path, shifts=shifts)) == [(5, 540, 1020)]
    with pytest.raises(ghhc_dist.InputError, match="as in the week of 2027-03-29"):
        week(tmp_path, shifts=shifts.replace("13,2", "13,3"))


@pytest.mark.parametrize(
    ("table", "content", "words"),
    [
        ("absences", AWAY + "ann,,2027-03-09,2027-03-08", "until: '2027-03-08' is before from"),
        ("absences", AWAY + "anne,,2027-03-09,", "'anne' is not a known caregiver. Did you mean"),
        ("absences", AWAY + ",r,2027-03-09,", "patient_id: 'r' is not a known patient"),
        ("absences", AWAY + "ann,p,2027-03-09,", "Name one person in each row"),
        ("absences", AWAY + ",,2027-03-09,", "Name one person in each row"),
        ("absences", AWAY + "ann,,03/04/2027,", "may have its day or its month first"),
        ("cares", DATED_CARES + "a,p,30,Mon,,,2", "every_weeks: '2' has no first_date"),
        ("cares", DATED_CARES + "a,p,30,Mon,2027-03-09,2027-03-01,", "is before first_date"),
        ("shifts", DATED_SHIFTS + "ann,Sat,07:00,15:00,,2", "has no first_date"),
        ("cares", "care_id,patient_id,duration,day_patterns\na,p,30,Mon or Tue;Fri", "lengths"),
        ("cares", "id,patient,duration,days,day_patterns\na,p,30,Mon,Mon or Tue", "in place of"),
    ],
)
def test_faulty_dates(tmp_path, table, content, words):
    assert words in only_fault(tmp_path, **{table: content})


def test_a_week_is_named_by_its_monday(tmp_path):
    with pytest.raises(ghhc_dist.OptionError, match="2027-03-09 is a Tuesday"):
        week(tmp_path, "2027-03-09")
