import csv
import json
import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest

from ghhc_dist import OptionError, OutputError, check, export, load_run
from ghhc_dist.exports import workbook
from tests.results import NAMES, awkward_result, random_result, replanned_result

RESULT = awkward_result()


def rows_under_heading(sheet):
    return list(sheet.iter_rows(min_row=5, values_only=True))


def test_the_workbook_has_a_roster_for_everyone_and_no_formula(tmp_path):
    export(RESULT, "xlsx", path := tmp_path / "r.xlsx", solution=1, week="2027-03-22")
    book = openpyxl.load_workbook(path)
    assert len(book.sheetnames) == 5 + 3 + 6
    assert {f"{name} (p{i})" for i, name in enumerate(NAMES)} <= {s["A1"].value for s in book}
    with zipfile.ZipFile(path) as archive:
        assert not any(b"<f>" in archive.read(part) for part in archive.namelist())
    links = [row[2].hyperlink.location for row in book["Contents"].iter_rows(min_row=5)]
    assert links == ["'{}'!A1".format(name.replace("'", "''")) for name in book.sheetnames[1:]]

    own = book["=1+1"]
    assert "weekly limit is 20.0 hours" in own["A2"].value and "5 minutes" in own["A2"].value
    rows = rows_under_heading(own)
    assert [row[3] for row in rows[:5]] == [
        "Leave office",
        "lift",
        "Break",
        "=meal",
        "Back at office",
    ]
    nine, half = timedelta(hours=9), timedelta(minutes=30)
    assert rows[1][:3] == (datetime(2027, 3, 22), nine, nine + half)
    assert rows[1][4:] == (NAMES[0], NAMES[-1], NAMES[1], "priority 3")
    assert rows[6][1] == timedelta(hours=25.5) and "preferred caregiver" in rows[6][7]
    assert [row[4] for row in rows_under_heading(book["=1+1 (2)"])] == [f"{NAMES[0]}, {NAMES[1]}"]
    assert rows_under_heading(book[NAMES[3]])[0][3:] == ("rare", "Not served")
    assert rows_under_heading(book["Not served"])[0][1:4] == (NAMES[3], "rare", 2)


def test_a_replanned_week_lists_its_changes(tmp_path):
    export(result := replanned_result(), "xlsx", tmp_path / "r.xlsx", solution=1)
    rows = rows_under_heading(openpyxl.load_workbook(tmp_path / "r.xlsx")["Changes"])
    messages = result.changes.to_pandas().query("solution_id == 1")["message"]
    assert rows and [row[2] for row in rows] == list(messages)


def test_many_patients_share_a_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_PATIENT_SHEETS", 5)
    export(RESULT, "xlsx", tmp_path / "r.xlsx")
    rows = rows_under_heading(openpyxl.load_workbook(tmp_path / "r.xlsx")["Patients"])
    assert [row[4] for row in rows] == ["lift", "=meal", "night", "rare"]


def test_no_cell_of_the_csv_is_a_formula_however_it_is_split(tmp_path):
    export(RESULT, "csv", path := tmp_path / "r.csv", solution=1, week="2027-03-22")
    lines = path.read_text(encoding="utf-8-sig").splitlines(keepends=True)
    for separator in ",;\t":
        cells = [cell for row in csv.reader(lines, delimiter=separator) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    first, *_, night = csv.DictReader(lines)
    assert (first["patient_name"], first["together_with"]) == ("'=1+1", NAMES[1])
    assert (first["starts_at"], first["break_starts_at"]) == ("09:00", "12:00")
    assert (night["date"], night["starts_at"]) == ("2027-03-27", "25:30")
    assert check(RESULT.instance, path).ok


@pytest.mark.parametrize("seed", range(12))
def test_the_csv_reads_back_as_the_same_plan(seed, tmp_path):
    result = random_result(seed)
    export(result, "csv", tmp_path / "r.csv", solution=1)
    report = check(result.instance, tmp_path / "r.csv")
    assert report.ok
    assert report.plans["co2_kg"][0].as_py() == pytest.approx(result.front["co2_kg"][0].as_py())


def test_geojson_puts_longitude_first(tmp_path):
    export(RESULT, "geojson", path := tmp_path / "r.geojson", solution=1)
    features = json.loads(path.read_bytes())["features"]
    assert b"</script>" not in path.read_bytes()
    line = [[13.0, 46.0], [13.1, 46.0], [13.2, 46.0], [13.0, 46.0]]
    assert features[0]["geometry"] == {"type": "LineString", "coordinates": line}
    homes = [f["properties"] for f in features if f["properties"]["kind"] == "patient"]
    assert tuple(home["name"] for home in homes) == NAMES
    assert [home["unserved"] for home in homes] == [0, 0, 0, 1, 0, 0]


def test_geojson_refuses_plane_coordinates(stored_run, tmp_path):
    with pytest.raises(OptionError, match="lat and lon"):
        export(load_run(stored_run), "geojson", tmp_path / "r.geojson")
    assert list(tmp_path.iterdir()) == [stored_run]


@pytest.mark.parametrize("format", ["xlsx", "csv", "geojson"])
def test_a_file_is_replaced_only_on_request(format, tmp_path):
    (path := tmp_path / "mine").write_text("mine")
    with pytest.raises(OutputError, match="--overwrite"):
        export(RESULT, format, path)
    assert path.read_text() == "mine"
    export(RESULT, format, path, overwrite=True)
    assert path.stat().st_size > 100 and list(tmp_path.iterdir()) == [path]
