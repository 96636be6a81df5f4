"""Where people are, and sick calls. Patients p0, p1, ... live 10, 20, ... minutes down one road."""

import csv
import json
from dataclasses import replace

import pytest

import ghhc_dist
from instances.model.plan import Route
from instances.model.records import Care, Caregiver, Hours, Patient, Pin
from tests.builders import line_problem
from tests.planning import QUICK, replanned, rows, visits
from tests.results import result_of

QUICKER = QUICK | {"generations": 1}
ANN = Caregiver("ann", "Ann Lee", shift_start=420, shift_end=1020)
BOB = Caregiver("bob", "Bob Ray", shift_start=420, shift_end=1020, phone="0700 900 1")


def at(name, start, patient=0, days=(0,), until=None, **more):
    return Care(name, patient, 30, days, start, until or start, **more)


def run_of(problem, *routes):
    return result_of(problem, tuple(Route(day, who, 0, *rest) for day, who, *rest in routes))


def again(run, problem, moment=None, **options):
    return replanned(run, problem, moment, generations=1, **options)


def stored(result, folder):
    result.save(folder / "run", overwrite=True)
    return ghhc_dist.load_run(folder / "run")


def line_of(count, cares, staff, as_table=False):
    problem = line_problem(cares, staff, [Patient(f"p{n}") for n in range(count)])
    is_table = not hasattr(problem.travel, "as_table")
    return (
        problem if is_table or not as_table else replace(problem, travel=problem.travel.as_table())
    )


@pytest.mark.parametrize(
    ("first", "as_table", "start", "km"),
    [
        (True, False, 680, 130),
        (True, True, 680, 130),
        (False, False, 670, 120),
        (False, True, 690, 140),
    ],
)
def test_someone_who_is_turned_back_is_where_they_are(first, as_table, start, km, tmp_path):
    """They are 65 km out, or 60 where the call was their first. A table has no side roads."""
    cares = [at("near", 540), at("far", 630, patient=6)][not first :]
    moment = "Mon 10:25" if first else "Mon 10:20"
    route = 0, 0, tuple(range(len(cares))), tuple(care.earliest for care in cares)
    run = run_of(line_of(7, cares, [ANN], as_table), route)
    after = line_of(7, [replace(care, days=(0,) * (care.id == "near")) for care in cares], [ANN])
    after = line_of(7, [*after.cares, at("new", 600, until=720)], [ANN], as_table)
    result = stored(again(run, after, moment), tmp_path)
    assert visits(result)["Mon", "new", "ann"] == pytest.approx(start)
    assert rows(result, "routes", "depart", "distance_km") == [(530 if first else 560, km)]
    ghhc_dist.export(result, "payroll", tmp_path / "pay.csv")
    (paid,) = csv.DictReader((tmp_path / "pay.csv").read_text().splitlines())
    assert (paid["care_minutes"], paid["travel_minutes"]) == (str(30 + 30 * first), str(km))
    later = again(result, after, "Mon 11:00")
    assert rows(later, "routes", "distance_km") == [(km,)]
    assert not later.changes.num_rows


@pytest.mark.parametrize(("moment", "km"), [("Mon 09:45", 50), ("Mon 12:00", 60)])
def test_someone_who_is_on_the_way_home_or_back_goes_out_again(moment, km):
    person = replace(ANN, break_minutes=30, break_after_minutes=150 if km == 60 else 600)
    cares = [at("first", 540, patient=1)]
    run = run_of(line_of(2, cares, [person]), (0, 0, (0,), (540.0,)))
    assert rows(again(run, line_of(2, cares, [person]), moment), "routes", "back") == [(590,)]
    result = again(run, line_of(2, [*cares, at("new", 780)], [person]), moment)
    assert rows(result, "routes", "depart", "back", "distance_km") == [(520, 820, km)]


def test_the_wait_of_someone_who_is_called_out_again_has_its_price():
    staff = [replace(ANN, cost_per_hour=12), replace(BOB, cost_per_hour=13)]
    run = run_of(line_of(2, [at("first", 480)], staff), (0, 0, (0,), (480.0,)))
    result = again(run, line_of(2, [at("first", 480), at("new", 900, 1)], staff), "Mon 14:30")
    assert ("Mon", "new", "bob") in visits(result)


NIGHT = (Hours((6,), 1320, 1860, 0, 0),)
SUNDAY = [at("settle", 1380, days=(6,)), at("turn", 1680, 1, (6,), 1740)]


def test_sunday_night_is_replanned_after_midnight():
    staff = [replace(person, hours=NIGHT) for person in (ANN, BOB)]
    run = run_of(line_problem(SUNDAY, staff), (6, 0, (0, 1), (1380.0, 1680.0)))
    result = again(run, line_problem(SUNDAY, staff[1:]), "Sun 25:00")
    assert list(visits(result)) == [("Sun", "turn", "bob"), ("Sun", "settle", "ann")]
    assert (
        "Sun night: Bob Ray comes at 04:00"
        in dict(rows(result, "messages", "person_id", "message"))["p1"]
    )
    early = again(run, line_problem(SUNDAY, staff[1:]), "Mon 01:00")
    assert 'write "Sun 25:00"' in early.instance.warnings[-1]


def test_a_call_that_the_sick_night_worker_leaves_has_nobody_on_duty():
    night = replace(ANN, hours=NIGHT)
    run = run_of(line_problem(SUNDAY, [night, BOB]), (6, 0, (0, 1), (1380.0, 1680.0)))
    by_edit = again(run, line_problem(SUNDAY, [BOB]), "Sun 25:00")
    by_flag = ghhc_dist.replan(run, moment="Sun 25:00", absent="ann", **QUICKER)
    twice = ghhc_dist.replan(by_edit, moment="Sun 25:10", **QUICKER)
    for result in (by_edit, by_flag, twice):
        assert rows(result, "unserved", "care_id", "reason") == [("turn", "nobody_on_duty")]


def test_a_follow_up_whose_first_care_was_missed_says_so():
    cares = [at("other", 480, 1), at("insulin", 480), at("check", 720, after=1, only_after=True)]
    run = run_of(line_problem(cares[:1], [ANN, BOB]), (0, 0, (0,), (480.0,)))
    result = again(run, line_problem(cares, [ANN, BOB]), "Mon 09:00")
    (_, missed), (linked, detail) = rows(result, "unserved", "reason", "detail")
    assert missed.startswith("Missed: its time was over")
    assert linked == "linked_impossible"
    assert "only if insulin is" in detail


def test_next_week_keeps_the_rest_after_this_one():
    hours = (*NIGHT, Hours((0,), 360, 840, 0, 0))
    staff = [replace(ANN, hours=hours, min_rest_minutes=660), replace(BOB, hours=hours[1:])]
    problem = line_problem([at("late", 1380, days=(6,)), at("early", 390, 1)], staff)
    run = run_of(problem, (0, 0, (1,), (390.0,)), (6, 0, (0,), (1380.0,)))
    assert rows(again(run, problem), "changes", "care_id", "new_caregiver_id") == [("early", "bob")]


def test_an_idle_caregiver_who_is_paid_is_named():
    staff = [replace(ANN, cost_per_hour=12, guaranteed_weekly_minutes=300), BOB]
    run = run_of(line_problem([at("x", 480)], staff), (0, 1, (0,), (480.0,)))
    ((kind, message),) = rows(again(run, run.instance.problem), "caveats", "kind", "message")
    assert kind == "idle"
    assert "Ann Lee has no work, and is paid 60.00" in message


WEEK = tuple(range(5))
CALLS = [at("up", 480, 0, WEEK, 540), at("lunch", 720, 1, WEEK), at("own", 450, 2, (1,))]


@pytest.fixture(scope="module")
def week():
    homes = [Patient("p0", name="Rose Hill", phone="01 2"), Patient("p1"), Patient("p2")]
    staff = [ANN, BOB, Caregiver("cat", "Cat Lee")]
    problem = line_problem(CALLS, staff, homes, max_caregivers_per_patient=3)
    routes = [(day, 0, (0, 1), (480.0, 720.0)) for day in WEEK]
    routes.insert(2, (1, 1, (2,), (450.0,)))
    return run_of(replace(problem, pins=(Pin(1, (), 0),)), *routes)


def sick(run, moment, who="Ann Lee", **options):
    return ghhc_dist.replan(run, moment=moment, absent=who, **QUICKER | options)


def days_of(result, who):
    return sorted({day for day, _, name in visits(result) if name == who})


def test_a_sick_call_is_covered_until_the_return_and_says_whom_to_ring(week):
    result = sick(week, "Tue 06:30", until="Wed")
    assert days_of(result, "ann") == ["Fri", "Mon", "Thu"]
    assert visits(result)["Tue", "own", "bob"] == 450  # he sets off within the notice, as planned
    assert ("released_pin", "Wed", "lunch") in rows(result, "caveats", "kind", "day", "care_id")
    assert result.instance.problem.pinned(1, 3).caregivers == {0}
    calls = result.messages.to_pylist()
    assert "ann" not in [call["person_id"] for call in calls]
    dues = [(call["day"] != "Tue", call["due"]) for call in calls]
    assert dues == sorted(dues)
    (rose,) = (call for call in calls if call["person_id"] == "p0")
    assert (rose["name"], rose["phone"], rose["ask_first"]) == ("Rose Hill", "01 2", False)
    assert "instead of Ann Lee" in rose["message"]
    assert any(call["ask_first"] and "The plan had you off" in call["message"] for call in calls)


@pytest.mark.parametrize(("notice", "start"), [(0, 485), (None, 530), (70, None)])
def test_nobody_sets_off_before_the_notice_is_over(week, notice, start):
    result = sick(week, "Wed 07:55", notice=notice, until="Wed")
    found = [at for (day, care, _), at in visits(result).items() if (day, care) == ("Wed", "up")]
    assert found == [start] * bool(start)
    assert start or "lower --notice" in result.unserved["detail"][0].as_py()


def test_a_notice_runs_on_in_the_next_replan_unless_another_is_named(week):
    late = sick(week, "Wed 07:55", notice=70)
    for notice, is_served in ((None, False), (0, True)):
        result = ghhc_dist.replan(late, moment="Wed 08:00", notice=notice, **QUICKER)
        assert (("Wed", "up") in rows(result, "visits", "day", "care_id")) == is_served


def test_a_visit_is_assumed_made_unless_it_is_said_not_to_be(week):
    assumed = rows(sick(week, "Wed 08:05"), "caveats", "kind", "day", "care_id")
    assert [row for row in assumed if row[0] == "assumed_made"] == [("assumed_made", "Wed", "up")]
    result = sick(week, "Wed 08:05", not_done="up", notice=0)
    assert days_of(result, "ann") == ["Mon", "Tue"]
    assert rows(result, "changes", "day", "care_id", "new_start")[0] == ("Wed", "up", 495)
    assert ("assumed_made",) not in rows(result, "caveats", "kind")


def test_an_absence_holds_in_later_commands_until_it_is_ended(week, tmp_path):
    first = stored(sick(week, "Tue 06:30"), tmp_path)
    second = stored(sick(first, "Tue 06:40", "bob", until="Tue"), tmp_path)
    assert days_of(second, "ann") == ["Mon"]
    assert "Tue" not in days_of(second, "bob")
    assert days_of(again(second, week.instance.problem, "Wed"), "ann") == ["Mon"]
    back = ghhc_dist.replan(
        second, week.instance, moment="Thu", absent="ann", until="Wed", **QUICKER
    )
    assert days_of(back, "ann") == ["Fri", "Mon", "Thu"]


def test_a_patient_can_be_absent_too(week):
    result = sick(week, "Wed 10:00", "rose", until="Thu")
    assert rows(result, "changes", "day", "care_id", "change") == [("Thu", "up", "cancelled")]
    assert rows(result, "messages", "person_id") == [("ann",)]


def test_a_dated_run_takes_dates(week):
    run = replace(week, instance=week.instance.in_week("2027-03-01"))
    result = sick(run, "2 Mar 2027 6:30", until="2027-03-03")
    assert days_of(result, "ann") == ["Fri", "Mon", "Thu"]
    assert str(result.instance.week) == "2027-03-01"
    assert days_of(sick(run, "Tue", until="2027-03-19"), "ann") == ["Mon"]
    with pytest.raises(ghhc_dist.OptionError, match="not in the run's week"):
        sick(run, "2027-03-16 06:30")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"absent": "Lee"}, r"may be any of ann \(Ann Lee\), cat"),
        ({"absent": "Anne"}, "Did you mean 'ann'"),
        ({"absent": "ann", "moment": None}, "say from when"),
        ({"absent": "ann", "until": "Mon"}, "until is before the moment"),
        ({"until": "Wed"}, "nobody is named"),
        ({"absent": "ann", "notice": -1}, "notice must be"),
        ({"not_done": "Tue lunch"}, "no visit that begins before Tue 06:30"),
        ({"not_done": "lunh"}, "Did you mean 'lunch'"),
    ],
)
def test_a_sick_call_that_makes_no_sense_is_refused(week, given, message):
    with pytest.raises(ghhc_dist.OptionError, match=message):
        ghhc_dist.replan(week, **{"moment": "Tue 06:30"} | given)


@pytest.mark.parametrize("staff", ["ann,Mon\nbea,Mon-Fri", "bea,Mon-Fri"], ids=["cut", "deleted"])
def test_an_edit_releases_pins_and_the_export_of_its_run_is_adopted(
    staff, ghhc, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    files = {
        "week/depots.csv": "depot_id,x,y\noffice,0,0",
        "week/patients.csv": "patient_id,x,y\nrose,2,0",
        "week/caregivers.csv": "caregiver_id,days\nann,Mon-Fri\nbea,Mon-Fri",
        "week/cares.csv": "care_id,patient_id,duration,days\nam,rose,30,Tue\nlunch,rose,30,Tue",
        "week/pins.csv": "care_id,caregiver_id\nlunch,ann",
        "rota.csv": "day,carer,care,start\nTue,ann,am,08:00\nTue,ann,lunch,12:00",
    }
    (tmp_path / "week").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    ghhc_dist.adopt("week", "rota.csv", output="old")
    (tmp_path / "week/caregivers.csv").write_text(f"caregiver_id,days\n{staff}")
    flags = "--backend inline --generations 1 --islands 1 --json --from"
    answer = json.loads(ghhc(*f"replan old week -o new {flags}".split(), "Tue 11:00").stdout)
    assert [row["kind"] for row in answer["caveats"]][:2] == ["assumed_made", "released_pin"]
    ghhc("check", "week", "new")
    ghhc("export", "new", "--format", "csv", "-o", "edit.csv")
    command = "adopt week edit.csv -o edited --past new"
    assert f"ghhc {command}" in ghhc(*command.split()[:-2], status=2).stderr
    ghhc(*command.split())
    ghhc("check", "week", "edited")
    text = (tmp_path / "edit.csv").read_text()
    (tmp_path / "edit.csv").write_text("\n".join(r for r in text.split("\n") if ",am," not in r))
    with pytest.raises(ghhc_dist.InputError, match="changes am on Tue"):
        ghhc_dist.adopt("week", "edit.csv", past="new")


def test_cover_comes_from_a_face_that_history_knows(week):
    for known in (1, 2):
        history = frozenset((patient, known) for patient in (0, 1))
        instance = ghhc_dist.Instance(replace(week.instance.problem, history=history))
        result = ghhc_dist.replan(week, instance, moment="Thu", absent="ann", **QUICKER)
        assert set(rows(result, "changes", "new_caregiver_id")) == {(("bob", "cat")[known - 1],)}


def test_a_guard_gives_way_only_where_the_absence_forces_it():
    staff = [ANN, replace(BOB, cost_per_hour=60), Caregiver("cat")]
    cares = [at("x", 480, days=(0, 1)), at("own", 600, 1)]
    routes = (0, 0, (0,), (480.0,)), (0, 1, (1,), (600.0,)), (1, 0, (0,), (480.0,))
    for guard, monday in ((None, "cat"), (True, "bob")):
        run = run_of(line_problem(cares, staff, keep_days_off=guard), *routes)
        result = sick(run, "Mon", "ann")
        assert rows(result, "changes", "new_caregiver_id")[0] == (monday,)
        assert not result.unserved.num_rows
        assert rows(result, "caveats", "kind").count(("guard",)) == bool(guard)
