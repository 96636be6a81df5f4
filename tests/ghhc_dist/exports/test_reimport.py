"""Calendars that are imported one after another end up holding the last plan."""

import re
from dataclasses import replace

import pytest
from icalendar import Calendar

from ghhc_dist import export
from ghhc_dist.plans.differences import change_rows
from ghhc_dist.runs.plans import plans_of
from ghhc_dist.runs.schemas import table_of
from instances.model.plan import Route
from tests.results import result_of
from tests.shift_work import TURN, shift_problem, shift_result

RESULT = shift_result()
ANN_ALONE = 9
"""Seven visits and two breaks."""


class Diaries:
    """Keeps an event until one with its UID and a higher SEQUENCE comes, as RFC 5546 has it."""

    def __init__(self):
        self.events = {}

    def take(self, result, folder, solution=1, week="2027-03-01"):
        export(result, "ics", folder, solution=solution, week=week, timezone="UTC", overwrite=True)
        return self.read(folder)

    def read(self, folder):
        for file in folder.glob("*.ics"):
            for event in Calendar.from_ical(file.read_bytes()).events:
                held = self.events.get(key := (file.stem, event["uid"]))
                if held is None or event["sequence"] > held["sequence"]:
                    self.events[key] = event
        return self

    def of(self, who):
        own = (event for (name, _), event in self.events.items() if name == who)
        return [str(event["summary"]) for event in own if event.get("status") != "CANCELLED"]


def test_another_plan_and_then_the_first_again_replace_what_was_imported(tmp_path):
    diaries = Diaries()
    for solution, busy, free in [(1, "bo", "cy"), (2, "cy", "bo"), (1, "bo", "cy")]:
        diaries.take(RESULT, tmp_path, solution)
        assert (diaries.of(busy), diaries.of(free)) == (["Kit: turn"], [])
        assert len(diaries.of("ann")) == ANN_ALONE


def test_an_earlier_run_replaces_a_later_one_from_any_folder(tmp_path):
    later = result_of(shift_problem(), (Route(0, 1, 0, (TURN,), (1580,)),))
    diaries = Diaries().take(later, tmp_path / "a").take(RESULT, tmp_path / "b")
    (night,) = (event for (who, _), event in diaries.events.items() if who == "bo")
    assert f"{night.start:%a %H:%M}" == "Tue 02:00"


def test_a_clock_that_was_set_back_does_not_matter(tmp_path, clock):
    diaries = Diaries().take(RESULT, tmp_path)
    clock.now -= 3600
    assert diaries.take(RESULT, tmp_path, 2).of("bo") == []


def test_a_cancellation_outlasts_an_import_that_was_missed(tmp_path):
    diaries = Diaries().take(RESULT, tmp_path)
    Diaries().take(RESULT, tmp_path, 2)
    assert diaries.take(RESULT, tmp_path, 2).of("bo") == []
    assert b"SUMMARY:Cancelled: Kit: turn\r\n" in (tmp_path / "bo.ics").read_bytes()


def test_the_next_week_cancels_nothing(tmp_path):
    diaries = Diaries().take(RESULT, tmp_path).take(RESULT, tmp_path, 2, "2027-03-08")
    assert diaries.of("bo") == diaries.of("cy") == ["Kit: turn"]


def test_calendars_of_the_first_release_are_replaced_too(tmp_path):
    Diaries().take(RESULT, tmp_path)
    unfolded = (tmp_path / "bo.ics").read_bytes().replace(b"\r\n ", b"")
    (tmp_path / "bo.ics").write_bytes(re.sub(rb"(X-GHHC|STATUS).*\n", b"", unfolded))
    (tmp_path / "cy.ics").unlink()
    diaries = Diaries().read(tmp_path)
    assert [uid for who, uid in diaries.events if who == "bo"] == [
        "1abb5fa2-9525-5e23-8cf9-753489379e93"
    ]
    (tmp_path / "cy.ics").write_text("damaged")
    assert diaries.take(RESULT, tmp_path, 2).of("bo") == []


@pytest.mark.parametrize("has_left", [False, True])
def test_what_replanning_takes_away_is_cancelled_in_any_folder(has_left, tmp_path):
    problem = shift_problem()
    if has_left:
        problem = replace(problem, caregivers=problem.caregivers[1:], pins=())
    after = result_of(problem, plan := (Route(0, 2 - has_left, 1, (TURN,), (1560,)),))
    rows = change_rows(shift_problem(), plans_of(RESULT)[1], problem, plan)
    after = replace(after, changes=table_of("changes", [r | {"solution_id": 1} for r in rows]))
    diaries = Diaries().take(RESULT, tmp_path / "a").take(after, tmp_path / "b")
    assert [diaries.of(who) for who in ("ann", "bo", "cy")] == [[], [], ["Kit: turn"]]


def test_no_number_has_an_exponent_and_each_shift_names_its_ends(tmp_path):
    Diaries().take(RESULT, tmp_path)
    text = (tmp_path / "ann.ics").read_bytes().decode().replace("\r\n ", "")
    assert "GEO:51.500000;-0.000050\r\n" in text
    assert re.findall(r"(?:Leave|End at) \w+ at [\d:]+", text)[:4] == [
        "Leave home at 06:55",
        "End at office at 11:20",
        "Leave office at 16:40",
        "End at home at 22:05",
    ]
