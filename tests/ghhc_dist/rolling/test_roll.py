import csv
import datetime as dt
import json
import shutil
from dataclasses import replace

import duckdb
import pytest
from icalendar import Calendar

import ghhc_dist
from ghhc_dist.runs.assemble import Candidate, assemble
from ghhc_dist.runs.plans import plan_of
from instances.model.records import DAYS, Absence
from instances.rules.itinerary import itinerary
from tests.builders import random_plan
from tests.seams import whole_week

MONDAYS = [dt.date(2027, 3, day) for day in (1, 8, 15, 22)]
QUICK = {"generations": 1, "islands": 1, "time_limit": 0.02}
TABLES = {
    "depots": "depot_id,x,y\noffice,0,0",
    "patients": "patient_id,x,y\np,10,0\nq,20,0",
    "cares": "care_id,patient_id,duration,days,earliest,latest\n"
    "early,p,30,Mon;Sat,07:00,07:30\nlate,q,30,Sun,22:00,22:00",
    "caregivers": "caregiver_id,name,days,min_rest_minutes,cost_per_hour,"
    "guaranteed_weekly_minutes\n"
    "ann,Ann,daily,660,12,90\nbob,Bob,daily,660,12,0\ncy,Cy,daily,660,6,0",
    "vehicles": "vehicle_id,consumption_empty,cost_per_km\ncar,6,0.3",
    "settings": "key,value\nspeed_kmh,60\nmax_caregivers_per_patient,3",
}
MASTER = [("Mon", "ann", "early", 431), ("Sat", "ann", "early", 431), ("Sun", "bob", "late", 1320)]


class Agency:
    def __init__(self, folder):
        self.tables, self.master, self.weeks = folder / "in", folder / "master.csv", folder / "out"
        self.tables.mkdir()
        self.edit(**TABLES)
        lines = ["day,caregiver_id,care_id,start", *(",".join(map(str, v)) for v in MASTER)]
        self.master.write_text("\n".join(lines))

    def edit(self, **tables):
        for name, content in tables.items():
            (self.tables / f"{name}.csv").write_text(content + "\n")

    def away(self, *rows):
        self.edit(absences="\n".join(["caregiver_id,from,until", *rows]))

    def roll(self, weeks=3, week=MONDAYS[0], **more):
        rolled = ghhc_dist.roll(
            self.tables, self.master, self.weeks, week=week, weeks=weeks, **QUICK, **more
        )
        self.statuses = rolled.summary["status"].to_pylist()
        return rolled


@pytest.fixture
def agency(tmp_path):
    return Agency(tmp_path)


def visits(result):
    rows = result.visits.to_pylist()
    return [(row["day"], row["caregiver_id"], row["care_id"], row["start"]) for row in rows]


def people(result):
    return [visit[1] for visit in visits(result)]


def test_one_who_is_back_from_holiday_has_their_round_again(agency, ghhc):
    agency.away("ann,2027-03-08,2027-03-14")
    flags = "-o", agency.weeks, "--week", MONDAYS[0], "--weeks", 3, "--generations", 1
    shown = ghhc("roll", agency.tables, agency.master, *flags).stdout
    assert "1 as Ann is absent" in shown and shown.count("the master") == 2
    before, holiday, after = (ghhc_dist.load_run(agency.weeks / str(m)) for m in MONDAYS[:3])
    assert visits(before) == visits(after) == MASTER
    assert visits(holiday) == [(d, who.replace("ann", "cy"), c, at) for d, who, c, at in MASTER]
    weeks = json.loads(ghhc("roll", agency.tables, agency.master, *flags, "--json").stdout)["weeks"]
    assert [(w["status"], w["changes"]) for w in weeks] == [("unchanged", n) for n in (0, 1, 0)]
    assert weeks[1]["money"] == pytest.approx(0.3 * 80 + 2 * 5 + 14)
    report = ghhc_dist.check(agency.tables, agency.weeks / str(MONDAYS[1]))
    assert report.ok and not report.warnings
    query = "SELECT date, caregiver_id FROM read_parquet(?) WHERE day = 'Sat' ORDER BY date"
    found = duckdb.execute(query, [f"{agency.weeks}/*/visits.parquet"]).fetchall()
    assert [(date.day, who) for date, who in found] == [(6, "ann"), (13, "cy"), (20, "ann")]


def test_a_face_that_the_patient_knows_comes_before_cost(agency):
    agency.away("ann,2027-03-06,2027-03-06")
    agency.edit(history="patient_id,caregiver_id\np,bob")
    assert people(agency.roll(1).weeks[MONDAYS[0]]) == ["ann", "bob", "bob"]


def test_the_cover_of_sunday_night_rests_on_monday(agency):
    agency.away("bob,2027-03-07,2027-03-07", "cy,2027-03-07,2027-03-07")
    rolled = agency.roll(2)
    assert [people(week) for week in rolled.weeks.values()] == [["ann"] * 3, ["cy", "ann", "bob"]]
    assert rolled.summary["why"][1].as_py() == "1 as Ann rests after the week before"
    first = shutil.move(agency.weeks / str(MONDAYS[0]), agency.weeks.parent / "first")
    shutil.rmtree(agency.weeks)
    assert people(agency.roll(1, MONDAYS[1], after=first).weeks[MONDAYS[1]])[0] == "cy"
    with pytest.raises(ghhc_dist.OptionError, match="is the week of 2027-03-01"):
        agency.roll(1, MONDAYS[2], after=first)


def test_alternate_weekends_have_the_same_cover_every_time(agency):
    agency.edit(
        shifts="caregiver_id,days,start,end,first_date,every_weeks\nann,Mon,06:00,14:00,,\n"
        "ann,Sat,06:00,14:00,2027-03-06,2\nbob,Sat-Sun,06:00,23:30,,\ncy,Sat,06:00,14:00,,"
    )
    agency.away("cy,2027-03-13,2027-03-13")  # so the first cover is the dearer one
    saturdays = [people(week)[1] for week in agency.roll(6).weeks.values()]
    assert saturdays == ["ann", "bob"] * 3


def test_a_week_that_cannot_be_served_is_written_and_the_next_goes_on(agency, ghhc):
    agency.away(*(f"{who},2027-03-06,2027-03-06" for who in ("ann", "bob", "cy")))
    flags = "-o", agency.weeks, "--week", MONDAYS[0], "--weeks", 2, "--generations", 1
    assert "works on Sat" in ghhc("roll", agency.tables, agency.master, *flags, status=3).stdout
    short, whole = (ghhc_dist.load_run(agency.weeks / str(monday)) for monday in MONDAYS[:2])
    assert short.unserved["reason"].to_pylist() == ["nobody_on_duty"] and visits(whole) == MASTER


def test_rolling_again_redoes_only_what_differs_and_goes_on_after_a_kill(agency):
    agency.roll()
    written = (agency.weeks / str(MONDAYS[2]) / "run.parquet").read_bytes()
    agency.away("ann,2027-03-08,2027-03-08")
    agency.roll()
    assert agency.statuses == ["unchanged", "redone", "unchanged"]
    assert (agency.weeks / str(MONDAYS[2]) / "run.parquet").read_bytes() == written
    (agency.weeks / str(MONDAYS[2])).rename(agency.weeks / f".{MONDAYS[2]}.partial-0123abcd")
    (agency.weeks / str(MONDAYS[1])).rename(agency.weeks / f"{MONDAYS[1]}.replaced-0123abcd")
    agency.roll()
    assert agency.statuses == ["unchanged", "unchanged", "new"]
    assert sorted(entry.name for entry in agency.weeks.iterdir()) == list(map(str, MONDAYS[:3]))
    agency.edit(caregivers=TABLES["caregivers"].replace("Ann", "Annie"))
    assert agency.roll().weeks[MONDAYS[0]].instance.problem.caregivers[0].name == "Annie"


def test_an_edited_week_is_never_lost_and_its_neighbours_make_way(agency, tmp_path):
    agency.roll()
    edited, second = tmp_path / "edited.csv", agency.weeks / str(MONDAYS[1])
    edited.write_text(agency.master.read_text().replace("Mon,ann", "Mon,cy").replace("bob", "ann"))
    mine = ghhc_dist.adopt(agency.tables, edited, week=MONDAYS[1], output=second, overwrite=True)
    agency.away("bob,2027-03-07,2027-03-07", "ann,2027-03-13,2027-03-13")
    rolled = agency.roll(overwrite=True)
    assert agency.statuses == ["redone", "kept", "redone"]
    assert visits(ghhc_dist.load_run(second)) == visits(mine)
    assert people(rolled.weeks[MONDAYS[0]])[-1] == "ann"  # cy is cheaper, and works on Monday
    assert people(rolled.weeks[MONDAYS[2]])[0] != "ann"
    (warning,) = rolled.warnings
    assert "2027-03-08 was replanned or edited" in warning and "Sat, ann" in warning


def test_a_folder_that_is_not_a_run_is_refused_before_anything_is_written(agency):
    (notes := agency.weeks / str(MONDAYS[1]) / "notes.txt").parent.mkdir(parents=True)
    notes.write_text("mine")
    with pytest.raises(ghhc_dist.OutputError, match="is not a run"):
        agency.roll()
    assert list(agency.weeks.rglob("*.*")) == [notes]


def test_exports_take_the_whole_folder(agency, ghhc, tmp_path):
    def events(who):
        found = Calendar.from_ical((tmp_path / "ics" / f"{who}.ics").read_bytes()).events
        return {str(e["uid"]): (e["dtstart"].dt.day, str(e["status"])) for e in found}

    def export(run, kind, *flags):
        ghhc("export", run, "--format", kind, "-o", tmp_path / kind, "--overwrite", *flags)

    rolled = agency.roll(2)
    export(agency.weeks, "ics", "--timezone", "Europe/London")
    first = events("ann")
    assert sorted(first.values()) == [(day, "CONFIRMED") for day in (1, 6, 8, 13)]
    export(agency.weeks, "xlsx")
    assert sorted(file.stem for file in (tmp_path / "xlsx").iterdir()) == [
        "2027-03-01",
        "2027-03-08",
    ]
    export(agency.weeks, "payroll")
    rows = list(csv.DictReader((tmp_path / "payroll").read_text("utf-8-sig").splitlines()))
    paid = sum(float(row["pay"]) for row in rows if row["date"])
    assert paid == pytest.approx(sum(rolled.summary["money"].to_pylist()))

    agency.away("ann,2027-03-13,2027-03-13")
    agency.roll(2)
    export(agency.weeks / str(MONDAYS[1]), "ics", "--timezone", "Europe/London")
    cancelled = {uid: (13, "CANCELLED") for uid, (day, _) in first.items() if day == 13}
    assert events("ann") == first | cancelled
    ghhc("export", agency.weeks / str(MONDAYS[1]), "--format", "csv", "-o", tmp_path / "x.csv",
         "--week", MONDAYS[0], status=2)  # fmt: skip


def master_of(problem, seed):
    run = {"command": "adopt", "ended": "adopted", "options": "{}"}
    return assemble(ghhc_dist.Instance(problem), [Candidate(random_plan(problem, seed))], run)


def test_with_no_dates_every_week_is_a_master_that_can_follow_itself():
    checked = 0
    for seed in range(12):
        problem = whole_week(seed, patients=3)
        repeating = replace(problem, settings=replace(problem.settings, repeats=True))
        master = master_of(repeating, seed)
        served = {(row["care_id"], row["day"]) for row in master.visits.to_pylist()}
        cares = (  # what the master lacks would be added
            care.on_days(tuple(d for d in care.days if (care.id, DAYS[d]) in served))
            for care in problem.cares
        )
        instance = ghhc_dist.Instance(replace(problem, cares=tuple(cares)))
        for week in ghhc_dist.roll(instance, master, week=MONDAYS[0], weeks=2).weeks.values():
            assert visits(week) == visits(master)
            checked += 1
    assert checked >= 20


def test_whatever_is_rolled_keeps_rest_and_overlap_across_every_seam():
    tight = 0
    for seed in range(10):
        problem = whole_week(seed, patients=4, caregivers=4)
        master = master_of(problem, seed)
        leaves = dt.datetime(2027, 3, 5 + seed % 4, 3 * seed % 24)
        away = Absence(leaves, leaves + dt.timedelta(2), **{("caregiver", "patient")[seed % 2]: 0})
        instance = ghhc_dist.Instance(replace(problem, absences=(away,)))
        back = {}
        for week in ghhc_dist.roll(
            instance, master, week=MONDAYS[0], weeks=2, **QUICK
        ).weeks.values():
            own = week.instance.problem
            trips = [(route, itinerary(own, route)) for route in plan_of(week, own, 1)]
            for route, trip in trips:
                rest = (7 + route.day) * 1440 + trip.depart - back.get(route.caregiver, 0)
                assert rest >= own.caregivers[route.caregiver].min_rest_minutes - 0.01
            back = {route.caregiver: route.day * 1440 + trip.back for route, trip in trips}
            tight += sum(bool(shift.rested_late) for shift in own.shifts)
    assert tight >= 3
