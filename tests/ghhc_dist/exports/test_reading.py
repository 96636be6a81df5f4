import json
from datetime import timedelta

import openpyxl
import pytest

from ghhc_dist import InputError, export
from ghhc_dist.exports.reading import exported_table
from ghhc_dist.runs.plans import rows_of
from instances.io.sheets import cells
from tests.results import awkward_result
from tests.shift_work import shift_result

RESULT = shift_result()
FILES = {
    "xlsx": {"week": "2027-03-22"},
    "ics": {"week": "2027-03-22", "timezone": "Europe/London"},
    "geojson": {},
}


def written(folder, format, result=RESULT):
    path = folder / ("calendars" if format == "ics" else f"r.{format}")
    export(result, format, path, solution=1, **FILES[format])
    return path


def read(path):
    header, rows = exported_table(path)
    return [dict(zip(header, row, strict=True)) for _, row in rows]


def visits(rows, column="start"):
    names = ("day", "caregiver_id", "care_id")
    return {(*(row[name] for name in names), cells.clock(row[column])) for row in rows}


def edited(path, *edits):
    book = openpyxl.load_workbook(path)
    for edit in edits:
        edit(book)
    book.save(path)
    return path


def retime_on_roster(book):
    book["Bo"]["B6"] = timedelta(hours=26, minutes=10)


def retime_in_list(book):
    book["Visits"]["F6"] = "26:20"


def drop_list(book):
    del book["Visits"]


@pytest.mark.parametrize("format", FILES)
@pytest.mark.parametrize("result", [RESULT, awkward_result()])
def test_an_export_gives_its_visits_back(format, result, tmp_path):
    rows = read(written(tmp_path, format, result))
    assert visits(rows) == visits(rows_of(result.visits, 1))
    breaks = {cells.clock(row["break_starts_at"]) for row in rows if row["break_starts_at"]}
    assert breaks == {row["start"] for row in rows_of(result.breaks, 1)}


@pytest.mark.parametrize("result", [RESULT, awkward_result()])
def test_the_caregivers_sheets_hold_the_plan_too(result, tmp_path):
    def as_first_release(book):
        for sheet in book:
            sheet["A3"] = None

    printed = {(*visit[:3], round(visit[3])) for visit in visits(rows_of(result.visits, 1))}
    path = written(tmp_path, "xlsx", result)
    for edit in (drop_list, as_first_release):
        assert visits(read(edited(path, edit)), "starts_at") == printed


@pytest.mark.parametrize(("edit", "start"), [(retime_on_roster, 1570), (retime_in_list, 1580)])
def test_whichever_sheet_was_edited_counts(edit, start, tmp_path):
    rows = read(edited(written(tmp_path, "xlsx"), edit))
    assert ("Mon", "bo", "turn", start) in visits(rows, "starts_at")
    assert [row["start"] for row in rows if row["care_id"] == "recheck"] == [510.25]


def test_a_visit_may_be_moved_to_another_sheet(tmp_path):
    def hand_over(book):
        book["Cy"].append([cell.value for cell in book["Bo"][6]])
        book["Bo"].delete_rows(6)

    rows = read(edited(written(tmp_path, "xlsx"), hand_over))
    (turn,) = (row for row in rows if row["care_id"] == "turn")
    assert (turn["caregiver_id"], turn["source"]) == ("cy", "r.xlsx, sheet Cy, row 5")


def test_edits_that_disagree_are_refused(tmp_path):
    with pytest.raises(InputError, match="turn of bo on Mon"):
        read(edited(written(tmp_path, "xlsx"), retime_on_roster, retime_in_list))


def test_a_moved_event_counts_at_its_new_time_and_a_cancelled_one_not_at_all(tmp_path):
    file = written(tmp_path, "ics") / "bo.ics"
    file.write_bytes(file.read_bytes().replace(b"START:20270323T0200", b"START:20270323T0215"))
    assert visits(read(file)) == {("Mon", "bo", "turn", 1575)}
    file.write_bytes(file.read_bytes().replace(b"CONFIRMED", b"CANCELLED"))
    assert read(file) == []


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.ics", "hello", "is not an iCalendar file"),
        ("a.ics", "BEGIN:VCALENDAR\nBEGIN:VEVENT\nEND:VEVENT\nEND:VCALENDAR\n", "event 1"),
        ("a.geojson", "[1]", "is not a map that ghhc exported"),
        ("a.geojson", json.dumps({"features": [{"properties": {"kind": "route"}}]}), "feature 1"),
    ],
)
def test_other_content_is_refused_by_name(name, content, cause, tmp_path):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=cause):
        exported_table(tmp_path / name)


def test_other_files_are_left_to_other_readers(tmp_path):
    openpyxl.Workbook().save(tmp_path / "own.xlsx")
    assert exported_table(tmp_path / "own.xlsx") is exported_table(tmp_path) is None
