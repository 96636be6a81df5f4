from datetime import UTC, date, datetime, timedelta

import pytest
from icalendar import Calendar

from ghhc_dist import OptionError, OutputError, export
from ghhc_dist.exports.events import uid
from instances.model.plan import Route
from instances.model.records import Care, Caregiver
from tests.builders import line_problem
from tests.results import NAMES, awkward_result, result_of

RESULT = awkward_result()


def calendars(folder, week="2027-03-01", timezone="Europe/Rome", solution=1, **flags):
    """The first caregiver's events, and the other files."""
    export(RESULT, "ics", folder, week=week, timezone=timezone, solution=solution, **flags)
    read = {file.name: Calendar.from_ical(file.read_bytes()) for file in folder.glob("*.ics")}
    first = next(name for name in read if name.startswith("x-"))
    return read.pop(first).walk("VEVENT"), read


def test_each_caregiver_gets_a_valid_file_in_which_names_stay_text(tmp_path):
    (lift, meal, pause, _), others = calendars(tmp_path / "out")
    assert lift["summary"] == "=1+1: lift" and meal["summary"] == f"{NAMES[1]}: =meal"
    assert f"Together with {NAMES[1]}." in lift["description"]
    assert (pause["summary"], pause.start) == ("Break", datetime(2027, 3, 1, 11, tzinfo=UTC))
    assert (lift["geo"].latitude, lift["geo"].longitude) == (46.0, 13.1)
    assert sorted(len(calendar.walk("VEVENT")) for calendar in others.values()) == [0, 1]
    assert all(calendar.subcomponents for calendar in others.values())
    assert [path.name for path in tmp_path.iterdir()] == ["out"]

    content = (tmp_path / "out" / "Zoë-O-Neil.ics").read_bytes()
    assert all(len(line) <= 75 and b"\n" not in line for line in content.split(b"\r\n"))
    written = r'LOCATION:12\\North St\, "A"\;=2+2\n@home <!-- $data 李'
    assert written in content.decode().replace("\r\n ", "").split("\r\n")


@pytest.mark.parametrize(
    ("week", "zone", "monday", "night"),
    [
        ("2027-03-01", "Europe/Rome", "03-01T08:00", "03-07T00:30"),
        ("2027-07-05", "Europe/Rome", "07-05T07:00", "07-10T23:30"),
        ("2027-03-22", "Europe/Rome", "03-22T08:00", "03-28T00:30"),  # spans the change
        ("2027-03-22", "Europe/London", "03-22T09:00", "03-28T01:30"),  # 01:30 is skipped
        ("2027-10-25", "Europe/London", "10-25T08:00", "10-31T00:30"),  # 01:30 comes twice
        ("2027-03-22", "Asia/Jerusalem", "03-22T07:00", "03-27T22:30"),  # changes on Friday
    ],
)
def test_times_follow_the_local_clock(week, zone, monday, night, tmp_path):
    (first, *_, last), _ = calendars(tmp_path, week, zone)
    assert first.start == datetime.fromisoformat(f"2027-{monday}Z")
    assert last.start == datetime.fromisoformat(f"2027-{night}Z")
    assert last.end - last.start == timedelta(hours=1)


def test_a_visit_keeps_its_uid_across_plans_but_not_weeks(tmp_path):
    def uids(name, **flags):
        return {str(event["uid"]) for event in calendars(tmp_path / name, **flags)[0]}

    assert len(first := uids("a")) == 4
    assert uids("b", solution=2) < first
    assert not uids("c", week="2027-03-08") & first


def test_calendars_are_replaced_only_on_request_and_other_files_stay(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    calendars(tmp_path)
    with pytest.raises(OutputError, match="--overwrite"):
        calendars(tmp_path, solution=2)
    events, _ = calendars(tmp_path, solution=2, overwrite=True)
    assert [event["status"] for event in events] == 3 * ["CONFIRMED"] + ["CANCELLED"]
    assert (tmp_path / "notes.txt").read_text() == "mine"
    for name in ("notes.txt", "all.ics"):
        with pytest.raises(OutputError, match="must be a folder"):
            calendars(tmp_path / name, overwrite=True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"week": None}, "--week"),
        ({"timezone": None}, "--timezone"),
        ({"week": "2027-03-07"}, "is a Sunday. The nearest are 2027-03-01 and 2027-03-08"),
        ({"week": "1/3/2027"}, "such as 2027-03-01"),
        ({"timezone": "rome"}, "Did you mean 'Europe/Rome'"),
        ({"timezone": "../x"}, "must be a name"),
    ],
)
def test_a_bad_date_or_zone_is_explained(flags, message, tmp_path):
    with pytest.raises(OptionError, match=message):
        calendars(tmp_path / "out", **flags)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("week", "expected"),
    [
        ("2027-03-15", []),
        (
            "2027-03-22",
            ["k has b at 01:40, a time that does not", "between b at 01:40 and c at 02:10"],
        ),
        ("2027-10-25", ["k has b at 01:40, a time that comes twice"]),
    ],
)
def test_a_change_of_the_clocks_names_the_night_and_the_visits(week, expected, tmp_path, caplog):
    problem = line_problem([Care(name, 0, 20, (5,)) for name in "abc"], [Caregiver("k", days=(5,))])
    result = result_of(problem, (Route(5, 0, 0, (0, 1, 2), (1470, 1540, 1570)),))
    export(result, "ics", tmp_path, week=week, timezone="Europe/London")
    for message, words in zip(caplog.messages, expected, strict=True):
        assert "in the night after Sat 2027-" in message and words in message


def test_an_agency_has_uids_of_its_own():
    uids = {uid(date(2027, 3, 1), "k", "a", agency=name) for name in ("", "North", "South")}
    assert len(uids) == 3 and uid(date(2027, 3, 1), "k", "a") in uids
