import random
from dataclasses import replace

import pytest

from instances.diagnosis.pins.visits import Diary
from instances.io.storage.reading import problem_from_tables
from instances.io.storage.tables import to_tables
from instances.model.records import Pin
from instances.rules.score import unserved_tasks
from tests.builders import random_plan, random_problem
from tests.instances.typed import only_fault, typed


def table(head, rows, **columns):
    """Each keyword adds a column, with its cells separated by commas."""
    cells = [[name, *(text.split(",") + [""] * len(rows))] for name, text in columns.items()]
    return "\n".join(",".join([row, *(c[n] for c in cells)]) for n, row in enumerate([head, *rows]))


def cares(**columns):
    return {
        "cares": table("care_id,patient_id,duration", ["a,p,30", "b,q,30", "c,p,30"], **columns)
    }


def staff(**columns):
    return {"caregivers": table("caregiver_id", ["ann", "bob", "cy"], **columns)}


def patients(**columns):
    return {"patients": table("patient_id,x,y", ["p,10,0", "q,20,0"], **columns)}


def setting(line):
    return {"settings": f"key,value\nspeed_kmh,60\n{line}"}


def week(pins, tables):
    return (
        cares()
        | staff()
        | tables
        | {"pins": "care_id,days,caregiver_id,start\n" + pins.replace(" ", "\n")}
    )


TWO_WINDOWS = "08:00-09:00;11:00-12:00"
NIGHTS = staff(shift_start="22:00,22:00,22:00", shift_end="06:00,06:00,06:00")
SLOW = {"vehicles": "vehicle_id,consumption_empty,speed_factor,capacity\nbike,0,0.5,5"}
CONTRADICTIONS = [
    # The pins, the rest of the week, the words of the fault, and a change that mends the pins.
    ("z,,ann,", {}, "'z' is not a known care", ("z", "a")),
    ("a,,dee,", {}, "'dee' is not a known caregiver", ("dee", "cy")),
    ("a,,,", {}, "is pinned to nothing", ("a,,,", "a,,cy,")),
    ("a,none,ann,", {}, "leaves the pin no day", ("none", "")),
    ("a,,,9", {}, "may be hours", ("9", "9:00")),
    ("a,Fri;Sat,ann,", {}, "has Sat, and the days of 'a' are Mon-Fri", (";Sat", "")),
    ("a,,bob,", cares(skills="nurse") | staff(skills="nurse"), "lack 'nurse'", ("bob", "ann")),
    ("a,,bob,", patients(requires="f") | staff(skills="f"), "lack 'f'", ("bob", "ann")),
    ("a,,bob,", cares(skill_level="2") | staff(skill_level="2"), "level 2", ("bob", "ann")),
    ("a,,bob,", patients(excluded_caregivers="bob"), "excluded", ("bob", "ann")),
    ("a,,bob,", patients(team="n") | staff(team="n,s"), "not in 'n'", ("bob", "ann")),
    ("a,,bob,", cares(demand="6") | SLOW, "capacity", ("a,", "b,")),
    ("a,,,10:00", cares(windows=TWO_WINDOWS), f"must start, {TWO_WINDOWS}", ("10", "11")),
    ("a,,,08:45", cares(latest="9:00") | setting("finish_in_window,yes"), "take", ("45", "30")),
    ("a,,,07:00", cares(windows=TWO_WINDOWS) | setting("lateness_weight,1"), "window", ("7", "9")),
    ("a,,,09:07", setting("start_step_minutes,5"), "The nearest is 09:05", ("07", "10")),
    ("a,,ann,", staff(days="Mon-Wed"), "no shift on Thu;Fri", ("a,,", "a,Mon,")),
    ("a,,ann,08:09", staff(shift_start="08:00"), "into their shift on Mon-Fri", ("09", "10")),
    ("a,,ann,08:19", staff(shift_start="08:00") | SLOW, "with the driving", ("19", "20")),
    ("a,,ann,12:01", staff(shift_end="12:00", max_overtime_minutes="40"), "shift", ("01", "00")),
    ("a,,ann,", cares(latest="9:00") | staff(shift_start="9:00"), "its window", ("ann", "bob")),
    ("a,,,12:00", NIGHTS, "outside the shifts of anyone who qualifies", ("12", "23")),
    ("a,Tue,ann,120", NIGHTS, "as Mon 26:00", ("Tue,ann,120", "Mon,ann,26:00")),
    ("a,,,09:00 a,Tue,,10:00", {}, "differs from 09:00", ("10", "09")),
    ("a,Mon,ann, a,Mon,bob,", {}, "one caregiver too many", ("Mon,bob", "Tue,bob")),
    ("a,Mon,ann, a,Tue,bob, c,Wed,cy,", {}, "3 caregivers pinned to 'p'", ("cy", "ann")),
    ("a,,ann, c,,bob,", staff(team="n,s,n"), "another team", ("bob", "cy")),
    ("a,Mon,,09:00 a,Tue,,09:31", cares(max_time_spread="30"), "max_time_spread", ("31", "30")),
    ("a,Mon-Wed,ann,", cares(times_per_week="2"), "times_per_week 2", ("-", ";")),
    ("a,Tue,,", cares(times_per_week="3", min_days_apart="2"), "apart 2", ("Tue", "Wed")),
    (
        "a,Mon,, b,Tue,,",
        cares(times_per_week="1,1", partner="b"),
        "holds 'b' to Mon;Tue",
        ("Tue", "Mon"),
    ),
    (
        "a,,ann,",
        cares(times_per_week="3") | staff(days="Mon;Tue,Mon-Wed"),
        "no shift",
        ("ann", "bob"),
    ),
    ("a,,,09:00 c,,,09:29", {}, "overlaps 'a' on Mon (row 2)", ("29", "30")),
    ("a,Mon,,29:50 c,Tue,,06:00", {}, "a care of the same patient", ("50", "30")),
    ("a,,ann,09:00 b,,ann,09:39", {}, "no time for both", ("39", "40")),
    ("a,,ann,09:00 b,,ann,09:44", setting("buffer_minutes,5"), "no time for both", ("44", "45")),
    ("a,,ann, b,,ann,", cares(windows="09:00-09:10,09:00-09:10"), "both", ("b,,ann", "b,,cy")),
    ("a,Mon,ann,29:00 b,Tue,ann,05:30", {}, "no time for both", ("05:30", "06:00")),
    ("a,Mon,ann,21:00 b,Tue,ann,08:59", staff(min_rest_minutes="660"), "rest", ("08:59", "9:00")),
    ("a,,ann,08:00 b,,ann,17:01", staff(max_span_minutes="600"), "span", ("17:01", "17:00")),
    ("a,,ann,", staff(max_days="4"), "pinned on 5 days", ("a,,", "a,Mon-Thu,")),
    ("a,,ann, c,,ann,", staff(max_daily_minutes="55"), "60 minutes of care", ("c,,ann", "c,,cy")),
    ("a,,ann,", staff(max_weekly_minutes="149"), "150 minutes", ("a,,", "a,Mon,")),
    ("a,,,09:00 b,,,09:05", cares(**{"with": "b"}), "starting together", ("05", "00")),
    ("a,,,09:00", cares(latest=",8:00", **{"with": "b"}), "starting together", ("09", "08")),
    ("a,,ann, b,,ann,", cares(partner="b"), "different caregivers", ("b,,ann", "b,,cy")),
    (
        "a,,,08:00 b,,,11:00",
        cares(partner="b", windows=f"{TWO_WINDOWS},{TWO_WINDOWS}"),
        "different windows",
        ("11", "09"),
    ),
    ("a,,,09:00 b,,,10:29", cares(after=",a", min_gap=",60"), "following 'a'", ("29", "30")),
    ("b,,,09:00", cares(after=",a", earliest="9:00"), "following 'a'", ("09:00", "09:30")),
]


@pytest.mark.parametrize(("pins", "tables", "words", "mend"), CONTRADICTIONS)
def test_a_contradiction_is_a_fault_until_it_is_mended(tmp_path, pins, tables, words, mend):
    fault = only_fault(tmp_path, **week(pins, tables))
    assert fault.startswith("pins.csv, row") and words in fault
    assert typed(tmp_path, **week(pins.replace(*mend), tables)).problem.pins


def test_a_pin_may_be_reached_by_way_of_another_patient(tmp_path):
    places = ("office", "p", "q")
    legs = [f"{a},{b},1,{500 if (a, b) == ('office', 'q') else 5}" for a in places for b in places]
    tables = staff(shift_start="08:00") | {"travel": "\n".join(["from,to,km,minutes", *legs])}
    assert typed(tmp_path, **week("b,,ann,08:40", tables)).problem.pins == (Pin(1, (), 0, 520),)
    assert "cannot fit" in only_fault(tmp_path, **week("b,,ann,08:39", tables))


def test_a_pin_may_follow_a_care_that_nobody_can_give(tmp_path):
    tables = cares(after=",a", earliest="11:00", skills="nurse")
    assert typed(tmp_path, **week("b,,,10:00", tables)).problem.pins


def test_rows_that_repeat_each_other_are_judged_once(tmp_path, monkeypatch):
    asked, places = [], Diary.places
    monkeypatch.setattr(Diary, "places", lambda *args: asked.append(1) or places(*args))
    typed(tmp_path, **week("a,,ann,09:00 b,,ann,10:00", {}))
    once = len(asked)
    typed(tmp_path, **week(" ".join(["a,,ann,09:00 b,,ann,10:00"] * 200), {}))
    assert len(asked) == 2 * once > 0


def test_any_part_of_a_valid_plan_can_be_pinned():
    pinned = 0
    for seed in range(30):
        problem, rng = replace(random_problem(seed, rich=True), pins=()), random.Random(seed)
        plan = random_plan(problem, seed)
        # Half a pin that shuts out other care is refused, so such households get whole ones.
        short = {problem.households[care] for _, care in unserved_tasks(problem, plan)}
        pins = []
        for day, care, who, start in (visit for route in plan for visit in route.visits):
            halves = [] if problem.households[care] in short else [(who, None), (None, start)]
            pins.append(Pin(care, (day,), *rng.choice([(who, start), *halves])))
        stored = to_tables(replace(problem, pins=tuple(pins)))
        assert problem_from_tables(stored).problem.pins == tuple(pins)
        pinned += len(pins)
    assert pinned >= 200
