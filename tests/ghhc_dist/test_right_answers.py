"""Small weeks with one right answer, from CSV files to a checked run."""

from math import hypot

import pytest

import ghhc_dist
from tests.planning import rows, visits

CARES = "care_id,patient_id,duration,days,earliest,latest"
STAFF = "caregiver_id,days,shift_start,shift_end"
USUAL = {
    "depots": "depot_id,x,y | office,0,0",
    "patients": "patient_id,x,y | ivy,0,12 | joe,5,12",
    "caregivers": f"{STAFF} | amy,Thu,07:00,18:00",
    "settings": "key,value | speed_kmh,60",
}


@pytest.fixture
def solve(ghhc, tmp_path):
    """Takes tables with `|` between rows. Returns the run, and what `solve` printed."""

    def run(status=0, seed=1, **tables):
        week, output = tmp_path / "week", tmp_path / "run"
        week.mkdir(exist_ok=True)
        for name, text in (USUAL | tables).items():
            (week / f"{name}.csv").write_text(text.replace(" | ", "\n") + "\n")
        quick = "--backend", "inline", "--generations", 10, "--islands", 1, "--objective", "cost"
        done = ghhc(
            "solve", week, "-o", output, "--overwrite", "--seed", seed, *quick, status=status
        )
        ghhc("check", week, output)
        return ghhc_dist.load_run(output), " ".join(done.output.split())

    return run


def km(result):
    return rows(result, "front", "distance_km")[0][0]


def who(result):
    return {care: caregiver for _, care, caregiver in visits(result)}


def order(result, day="Thu"):
    stops = sorted(rows(result, "visits", "day", "caregiver_id", "start", "care_id"))
    return [care for its_day, _, _, care in stops if its_day == day]


def test_who_sits_through_the_night_does_not_start_elsewhere_at_dawn(solve):
    result, _ = solve(
        depots="depot_id,x,y | near,0,0 | far,0,-9",
        caregivers="caregiver_id,days,depot | amy,Thu;Fri,near | ben,Thu;Fri,far",
        cares=f"{CARES} | vigil,ivy,420,Thu,23:00,23:00 | rise,joe,30,Fri,05:30,05:50",
    )
    assert who(result) == {"vigil": "amy", "rise": "ben"}
    assert km(result) == pytest.approx(24 + 2 * hypot(5, 21), abs=1e-3)


def test_a_patients_morning_care_waits_for_the_end_of_the_night(solve):
    result, _ = solve(
        caregivers="caregiver_id,days | amy,Thu | ben,Fri",
        cares=f"{CARES} | vigil,ivy,420,Thu,23:00,23:00 | pills,ivy,10,Fri,05:00,06:00",
    )
    assert visits(result)["Fri", "pills", "ben"] == 360


@pytest.mark.parametrize(("when", "status"), [("Fri,01:30,02:30", 3), ("Thu,25:30,26:30", 0)])
def test_a_care_in_the_small_hours_is_served_or_told_its_day(solve, when, status):
    result, printed = solve(
        status,
        shifts="caregiver_id,days,start,end | amy,Thu;Fri,21:00,07:00",
        cares=f"{CARES} | settle,ivy,30,Thu,22:00,23:00 | turn,joe,15,{when}",
    )
    assert ("turn" in who(result)) == (status == 0)
    assert ("write it as Thu 25:30" in printed) == (status == 3)


@pytest.mark.parametrize(
    ("limit", "morning", "warning"),
    [("min_rest_minutes", "Fri", "under 11 hours"), ("max_span_minutes", "Thu", "over 13 hours")],
)
def test_long_hours_are_warned_of_unless_a_limit_prevents_them(solve, limit, morning, warning):
    def with_limit(minutes):
        return solve(
            depots="depot_id,x,y | near,0,0 | far,0,-9",
            caregivers=f"caregiver_id,days,depot,{limit} | "
            f"amy,Thu;Fri,near,{minutes} | ben,Thu;Fri,far,{minutes}",
            cares=f"{CARES} | bed,ivy,30,Thu,21:45,22:00 | rise,joe,30,{morning},06:45,07:00",
        )

    result, printed = with_limit("")
    assert set(who(result).values()) == {"amy"} and warning in printed
    result, printed = with_limit(720)
    assert set(who(result).values()) == {"amy", "ben"} and warning not in printed


BREAK_AFTER = f"{STAFF},break_minutes,break_after_minutes | amy,Thu,09:00,21:00,30,360"


def test_a_long_day_has_its_break_whenever_it_begins(solve):
    cares = f"{CARES} | a,ivy,210,Thu,10:00,14:00 | b,joe,210,Thu,13:00,18:00"
    result, _ = solve(caregivers=BREAK_AFTER, cares=cares)
    ((depart,),), ((pause,),) = rows(result, "routes", "depart"), rows(result, "breaks", "start")
    assert len(who(result)) == 2 and pause <= depart + 360


def test_a_short_day_over_lunch_needs_no_break(solve):
    result, _ = solve(
        caregivers=f"{STAFF},break_minutes,break_after_minutes,break_earliest,break_latest | "
        "amy,Thu,09:00,21:00,30,360,12:00,13:30",
        cares=f"{CARES} | a,ivy,55,Thu,12:00,12:05 | b,joe,50,Thu,13:00,13:10",
    )
    assert len(who(result)) == 2 and rows(result, "breaks", "start") == []


@pytest.mark.parametrize(("days", "status"), [("none", 3), ("", 0)])
def test_no_days_is_off_duty_and_blank_days_get_a_warning(solve, days, status):
    result, printed = solve(
        status,
        caregivers=f"caregiver_id,days | amy,Thu | ben,{days}",
        cares=f"{CARES} | a,ivy,30,Thu,08:00,08:00 | b,joe,30,Thu,08:00,08:00",
    )
    assert ("ben" in who(result).values()) == (days == "")
    assert ("row 3, column days" in printed) == (days == "")


def test_tea_before_dawn_gets_a_warning(solve):
    cares = f"{CARES} | dinner,ivy,30,Thu,12:30,14:00 | tea,ivy,30,Thu,4:15,5:00"
    _, printed = solve(caregivers="caregiver_id,days | amy,Thu", cares=cares)
    assert "Warning" in printed and "4:15" in printed


def test_a_lift_for_two_is_served_whole(solve):
    result, _ = solve(
        3,
        patients="patient_id,x,y | ivy,0,12 | joe,1,0",
        caregivers=f"{STAFF} | amy,Thu,07:00,18:00 | ben,Thu,07:00,18:00",
        cares=f"{CARES},with | hoist,ivy,40,Thu,10:00,10:15, | steady,ivy,40,Thu,10:00,10:15,hoist"
        " | snack,joe,40,Thu,10:00,10:15,",
    )
    assert (set(who(result)), km(result)) == ({"hoist", "steady"}, 48)
    assert "longer" not in rows(result, "unserved", "detail")[0][0]


@pytest.mark.parametrize("only_after", ["no", "yes"])
def test_a_follow_up_without_its_first_care_is_flagged_or_left_out(solve, only_after):
    result, printed = solve(
        3,
        caregivers="caregiver_id,days,skills | amy,Thu;Fri, | nia,Thu,nurse",
        cares=f"{CARES},skills,after,min_gap,only_after | drip,ivy,20,Thu;Fri,09:00,10:00,nurse,,,"
        f" | observe,ivy,10,Thu;Fri,,,,drip,60,{only_after}",
    )
    assert order(result, "Fri") == ["observe"] * (only_after == "no")
    assert ("though drip is not served" in printed) == (only_after == "no")


def test_the_least_limit_on_faces_is_named(solve, ghhc, tmp_path):
    _, printed = solve(
        3,
        caregivers="caregiver_id,days | amy,Mon;Tue | ben,Wed;Thu | cal,Fri-Sun",
        cares=f"{CARES} | rise,ivy,30,daily,07:00,08:00",
    )
    assert "max_caregivers_per_patient to 3" in printed and "longer" not in printed
    assert "max_caregivers_per_patient to at least 3" in ghhc("check", tmp_path / "week").stdout


def test_a_care_that_covers_the_break_window_is_called_impossible(solve, ghhc, tmp_path):
    result, _ = solve(
        3,
        caregivers=f"{STAFF},break_minutes,break_earliest,break_latest | "
        "amy,Thu,07:00,18:00,30,12:00,13:00",
        cares=f"{CARES} | outing,ivy,180,Thu,11:00,11:30",
    )
    assert rows(result, "unserved", "reason") == [("covers_break",)]
    assert "No plan can serve 1 care-day" in ghhc("check", tmp_path / "week").stdout


ANY_TIME = f"{CARES} | a,ivy,20,Thu,, | b,joe,20,Thu,,"


def test_a_ring_of_one_way_roads_is_driven(solve):
    result, _ = solve(
        cares=ANY_TIME,
        travel="from,to,km,minutes | office,joe,4,8 | joe,ivy,3,6 | ivy,office,6,12"
        " | office,ivy,900,900 | ivy,joe,900,900 | joe,office,900,900",
    )
    assert (order(result), km(result)) == (["b", "a"], 13)


@pytest.mark.parametrize(("wage", "expected"), [(0, ["a", "b"]), (1, ["b", "a"])])
def test_any_wage_keeps_off_the_slow_short_cut(solve, wage, expected):
    result, _ = solve(
        caregivers=f"{STAFF},cost_per_hour | amy,Thu,07:00,18:00,{wage}",
        cares=ANY_TIME,
        travel="from,to,km,minutes | office,joe,8,8 | joe,ivy,8,8 | ivy,office,8,8"
        " | office,ivy,8,8 | ivy,joe,7.8,70 | joe,office,8,8",
    )
    assert order(result) == expected


def test_the_cyclist_stays_near(solve):
    result, _ = solve(
        patients="patient_id,x,y | ivy,0,25 | joe,2,0",
        vehicles="vehicle_id,consumption_empty,fuel,speed_factor | car,7,petrol, | bike,0,none,0.3",
        caregivers=f"{STAFF},vehicle | amy,Thu,09:00,18:00,bike | ben,Thu,09:00,18:00,car",
        cares=f"{CARES} | far,ivy,40,Thu,09:30,10:00 | near,joe,40,Thu,09:30,10:00",
    )
    assert who(result) == {"far": "ben", "near": "amy"}


@pytest.mark.parametrize("seed", range(4))
def test_two_flats_of_one_building_are_visited_back_to_back(solve, seed):
    result, _ = solve(
        seed=seed,
        patients="patient_id,x,y | ivy,0,4 | joe,0,4 | kit,0,13",
        caregivers=f"{STAFF} | amy,Mon-Thu,07:00,18:00",
        cares=f"{CARES} | up,ivy,25,Mon-Thu,, | down,joe,25,Mon-Thu,, | croft,kit,90,Mon-Thu,,",
    )
    assert km(result) == 4 * 26
    assert [order(result, day)[1] for day in ("Mon", "Tue", "Wed", "Thu")].count("croft") == 0


@pytest.mark.parametrize("seed", range(4))
def test_a_round_keeps_its_direction_and_its_times_all_week(solve, seed):
    result, _ = solve(
        seed=seed,
        patients="patient_id,x,y | ivy,8,0 | joe,8,6 | kit,0,6 | lou,4,9",
        caregivers=f"{STAFF} | amy,Mon-Thu,07:00,18:00",
        cares=f"{CARES} | a,ivy,25,Mon-Thu,, | b,joe,25,Mon-Thu,, | c,kit,150,Mon-Thu,,"
        " | d,lou,20,Wed,,",
    )
    starts = {start for (_, care, _), start in visits(result).items() if care == "a"}
    assert km(result) == 4 * 28 + 2 and len(starts) == 1


def test_nobody_drives_further_only_to_look_busy(solve):
    result, printed = solve(
        patients="patient_id,x,y | n1,0,9 | n2,0,10 | s1,0,-9 | s2,0,-10 | ivy,3,0",
        caregivers=f"{STAFF} | amy,Thu,07:00,18:00 | ben,Thu,07:00,18:00",
        settings="key,value | speed_kmh,60 | fair_share,0.7",
        cares=f"{CARES} | sit,ivy,190,Thu,, | "
        + " | ".join(f"{name},{name},15,Thu,," for name in ("n1", "n2", "s1", "s2")),
    )
    assert km(result) <= 46 and "fair share" in printed
