import csv
import json
from datetime import datetime, timedelta

import openpyxl
import pytest
from icalendar import Calendar

from ghhc_dist import export
from tests.shift_work import adopted_with_breaches, shift_result

RESULT = shift_result()


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    path = tmp_path_factory.mktemp("rosters") / "r.xlsx"
    export(RESULT, "xlsx", path, solution=1, week="2027-03-01")
    return openpyxl.load_workbook(path)


def rows(sheet):
    return list(sheet.iter_rows(min_row=5, values_only=True))


def test_all_of_a_persons_shifts_are_on_one_page(book):
    assert [row[3] for row in rows(book["Ann"]) if row[3]][:10] == [
        *("Leave home", "morning", "Break", "lunch", "End at office"),
        *("Leave office", "tea", "Break", "bed", "End at home"),
    ]
    assert book["Ann"].sheet_properties.pageSetUpPr.fitToPage
    assert book["Ann"].page_setup.fitToHeight in (None, 1)


def test_a_roster_carries_notes_and_shades_warnings(book):
    notes = {row[3]: row[7] for row in rows(book["Ann"])[::-1]}
    assert (notes["morning"], notes["chat"], notes["tea"]) == ("pinned", "optional", None)
    shaded = [cell.value for cell in book["Ann"]["H"][4:] if cell.fill.fill_type]
    for text, words in zip(shaded, ["15 h 10", "8 h 50", "insulin is not served"], strict=True):
        assert words in text


def test_a_night_is_on_its_shifts_day_for_the_caregiver_and_its_own_for_the_patient(book):
    day, start, *_, note = rows(book["Bo"])[1]
    assert (day, start, note) == (datetime(2027, 3, 1), timedelta(hours=26), "on Tue 02:00")
    assert rows(book["Kit"])[0][:2] == (datetime(2027, 3, 2), timedelta(hours=2))


def test_the_teams_grid(book):
    ann, bo, cy, team = rows(book["Team"])
    assert ann[1] == "06:55-11:20\n16:40-22:05\n9.3 paid, 4.2 wait"
    assert ann[2].endswith("rest 8 h 50") and ann[3:] == (12.08, 4.5, 8.83)
    assert bo[1:4] == ("Tue 01:30-Tue 03:00\n1.5 paid, 0.0 wait", "off", 3)
    assert cy[1:3] == ("free", "off") and team[3] == 15.08
    assert book["Team"].row_dimensions[5].height == 45


def test_optional_cares_are_told_from_those_that_are_missed(book):
    assert "costs 199.50, 1.00 in penalties" in book["Contents"]["A2"].value
    assert "1 not served, 1 optional left out" in book["Contents"]["A2"].value
    missed, optional = rows(book["Why not served"])
    assert "skills" in missed[3] and "unserved_cost" in optional[3]
    assert rows(book["Jon"])[-1][3:] == ("walk", "Optional, and left out")


def test_the_list_counts_on_through_the_day(tmp_path):
    export(RESULT, "csv", path := tmp_path / "r.csv", solution=1)
    monday = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))[:4]
    assert [(row["shift"], row["sequence"], row["break_starts_at"]) for row in monday] == [
        *(("1", "1", "09:00"), ("1", "2", "09:00")),
        *(("2", "3", "19:00"), ("2", "4", "19:00")),
    ]


def test_a_line_on_the_map_runs_from_its_shifts_depot_to_its_end_depot(tmp_path):
    export(RESULT, "geojson", path := tmp_path / "r.geojson", solution=1)
    features = json.loads(path.read_bytes())["features"]
    depots = {f["properties"].get("depot_id"): f["geometry"]["coordinates"] for f in features}
    for feature, ends in zip(
        features, [("home-ann", "office"), ("office", "home-ann")], strict=False
    ):
        first, *_, last = feature["geometry"]["coordinates"]
        assert [first, last] == [depots[end] for end in ends]


def test_a_plan_that_breaks_rules_can_be_handed_out(tmp_path):
    result = adopted_with_breaches(tmp_path)
    export(result, "xlsx", tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert [row[4] for row in rows(book["Rules broken"])] == result.breaches["message"].to_pylist()
    assert rows(book["Ann"])[0][1] == "23:57 the day before"
    assert rows(book["Team"])[2][3].startswith("20:50-22:10")
    export(result, "ics", tmp_path / "out", week="2027-03-01", timezone="UTC")
    events = Calendar.from_ical((tmp_path / "out" / "ann.ics").read_bytes()).events
    assert len({event["uid"] for event in events}) == len(events) >= 3
