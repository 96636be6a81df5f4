import pytest

from instances.io.storage.fingerprint import fingerprint
from instances.io.storage.reading import read_problem
from instances.io.storage.writing import write_problem
from instances.model.records import Hours
from tests.instances.typed import only_fault, typed

HEAD = "caregiver_id,days,start,end,depot,end_depot\nbob,none,08:00,16:00,,\n"
HOMES = "caregiver_id,x,y\nann,1,2\nbob,3,4"


def shifts(*rows):
    return HEAD + "\n".join(f"ann,{row}" + "," * (4 - row.count(",")) for row in rows)


def test_split_and_night_shifts(tmp_path):
    rows = shifts("Mon;Sun,22:00,06:00", "Mon,7:00 AM,2 PM", "Tue,06:00,0:00", "Wed,20:00,5:00")
    problem, warnings = typed(tmp_path, shifts=rows)
    assert [(s.caregiver, s.day, s.turn, s.start, s.end) for s in problem.shifts] == [
        (0, 0, 0, 420, 840),
        (0, 0, 1, 1320, 1800),
        (0, 1, 0, 360, 1440),
        (0, 2, 0, 1200, 1740),
        (0, 6, 0, 1320, 1800),
    ]
    assert not warnings


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            ["Mon-Fri,07:00,14:00", "Wed;Thu,13:00,20:00"],
            "row 4, column start: '13:00' on Wed over",
        ),
        (["Tue,05:30,12:00", "Mon,22:00,06:00"], "Mon 22:00-30:00, in row 4"),
        (["Mon;Tue,08:00,33:00"], "on Tue overlaps"),
        (["Mon,7-2,14:00"], "row 3, column start: '7-2' is a range"),
        (["Mon,22:00-06:00,06:00"], "is a range"),
        (["Mon,07:00,2"], "column end: '2' may be hours"),
        (["Mon,7:00,2:00"], "Write 14:00 for the same day, or 26:00 for the next"),
        (["Mon,08:00,08:00"], "For 24 hours write 32:00"),
        (["Mon,08:00,"], "column end: is empty"),
        (["Mon,08:00,16:00,ofice"], "column depot: 'ofice' is not a known depot. Did you mean"),
        (["Mon,08:00,16:00,,home"], "column end_depot: 'home' is not a known depot"),
    ],
)
def test_faulty_shifts(tmp_path, rows, words):
    fault = only_fault(tmp_path, shifts=shifts(*rows))
    assert fault.startswith("shifts.csv") and words in fault


def test_a_shift_of_an_unknown_caregiver(tmp_path):
    fault = only_fault(tmp_path, shifts=HEAD + "Anne,Mon,08:00,16:00,,")
    assert "row 3, column caregiver_id: 'Anne' is not a known caregiver. Did you mean" in fault


@pytest.mark.parametrize(
    ("hours", "end", "doubted"),
    [("22:00,06:00", 1800, False), ("17:00,09:00", 1980, True), ("09:00,05:00", 1740, True)],
)
def test_shift_end_may_be_the_next_morning_too(tmp_path, hours, end, doubted):
    problem, warnings = typed(
        tmp_path, caregivers=f"caregiver_id,shift_start,shift_end\nann,{hours}"
    )
    assert problem.caregivers[0].shift_end == end
    assert ["next morning" in warning for warning in warnings] == [True] * doubted


@pytest.mark.parametrize("hours", ["9:00,5:00", "7,2"])
def test_an_afternoon_is_not_taken_for_the_next_morning(tmp_path, hours):
    staff = f"caregiver_id,shift_start,shift_end\nann,{hours}"
    assert "column shift_end" in only_fault(tmp_path, caregivers=staff)


def test_own_hours_of_over_a_day_are_no_overlap(tmp_path):
    problem, _ = typed(tmp_path, caregivers="caregiver_id,shift_start,shift_end\nann,08:00,40:00")
    assert len(problem.shifts) == 5


def test_homes_need_no_depots_and_are_saved_as_depots(tmp_path):
    problem, warnings = typed(tmp_path, caregivers=HOMES, depots=None)
    assert [(d.id, d.position) for d in problem.depots] == [
        ("home-ann", (1, 2)),
        ("home-bob", (3, 4)),
    ]
    assert [who.depot for who in problem.caregivers] == [0, 1] and not warnings
    write_problem(problem, tmp_path / "saved")
    assert fingerprint(read_problem(tmp_path / "saved").problem) == fingerprint(problem)


def test_a_shift_may_end_at_home(tmp_path):
    staff = "caregiver_id,x,y,depot\nann,1,2,office\nbob,,,"
    problem, warnings = typed(tmp_path, caregivers=staff, shifts=shifts("Mon,08:00,16:00,,Home"))
    assert problem.caregivers[0].hours == (Hours((0,), 480, 960, 0, 1),)
    assert problem.caregivers[1].depot == 0 and not warnings


def test_a_named_depot_wins_over_coordinates(tmp_path):
    plain = fingerprint(typed(tmp_path).problem)
    problem, (warning,) = typed(
        tmp_path, caregivers="caregiver_id,x,y,depot\nann,1,2,office\nbob,,,"
    )
    assert fingerprint(problem) == plain and "coordinates are not used" in warning


def test_shifts_that_name_their_depots_need_no_other(tmp_path):
    rows = "caregiver_id,days,start,end,depot\nann,Mon,08:00,12:00,b\nann,Tue,08:00,12:00,a"
    depots = "depot_id,x,y\na,0,0\nb,1,1"
    problem, _ = typed(tmp_path, depots=depots, caregivers="caregiver_id\nann", shifts=rows)
    assert [(shift.depot, shift.end_depot) for shift in problem.shifts] == [(1, 1), (0, 0)]


@pytest.mark.parametrize("name", ["home-ann", "ann"])
def test_a_travel_table_names_a_home(tmp_path, name):
    places = [name, "p", "q"]
    legs = [f"{a},{b},{i + 1},9" for i, a in enumerate(places) for b in places if a != b]
    travel = "\n".join(["from,to,km,minutes", *legs])
    problem, _ = typed(tmp_path, depots=None, caregivers="caregiver_id,x,y\nann,1,2", travel=travel)
    assert (problem.travel.leg(0, 2), problem.travel.leg(2, 0)) == ((1, 9), (3, 9))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"depots": None}, "has no depots table"),
        ({"depots": None, "caregivers": HOMES + "\ncy,,"}, "row 4, column depot: is empty"),
        ({"caregivers": HOMES + "\ncy,5,"}, "row 4, column y: is empty"),
        ({"caregivers": HOMES, "depots": "depot_id,x,y\nhome-bob,0,0"}, "has a home here"),
    ],
)
def test_faulty_homes(tmp_path, tables, words):
    assert words in only_fault(tmp_path, **tables)
