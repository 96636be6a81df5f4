import csv
import io
import random
import re
import shutil
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest
import xlsxwriter

from instances.diagnosis.reasons import explain_unserved
from instances.errors import InputError
from instances.io.sheets import limits
from instances.io.sheets.cells import shown
from instances.io.storage.fingerprint import fingerprint
from instances.io.storage.reading import problem_from_tables, read_problem
from instances.io.storage.tables import to_tables

PLAIN_WEEK = Path(__file__).parents[1] / "data" / "plain-week"
CLEAN = fingerprint(read_problem(PLAIN_WEEK).problem)
PLACES = ["office", "p1", "p2", "p3", "p4"]


@pytest.fixture
def week(tmp_path):
    return shutil.copytree(PLAIN_WEEK, tmp_path / "week")


def edit(week, table, old, new):
    path = week / f"{table}.csv"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new), encoding="utf-8")


def add_travel(week):
    legs = [(a, b) for a in range(5) for b in range(5) if a != b]
    rows = [f"{PLACES[a]},{PLACES[b]},{a}.5,{b + 1}\n" for a, b in legs]
    (week / "travel.csv").write_text("from,to,km,minutes\n" + "".join(rows))


def faults(path):
    with pytest.raises(InputError) as caught:
        read_problem(path)
    return caught.value.faults


def workbook(path, extra=lambda book: None):
    with xlsxwriter.Workbook(path) as book:
        clock = book.add_format({"num_format": "h:mm"})
        for file in PLAIN_WEEK.glob("*.csv"):
            sheet = book.add_worksheet(f"{file.stem.title()} ")
            sheet.write(0, 1, "Week 12")
            for row, line in enumerate(csv.reader(file.read_text().splitlines()), 2):
                for column, cell in enumerate(line, 1):
                    if re.fullmatch(r"\d\d:\d\d", cell):
                        share = (int(cell[:2]) + int(cell[3:]) / 60) / 24
                        sheet.write_number(row, column, round(share, 7), clock)
                    else:
                        sheet.write(row, column, float(cell) if cell[:1].isdigit() else cell)
        extra(book)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t")
def test_files_as_people_save_them(week, encoding, separator):
    add_travel(week)
    edit(week, "patients", "Patient 1", "Zoë Müller")
    clean = fingerprint(read_problem(week).problem)
    for file in list(week.iterdir()):
        header, *rows = csv.reader(file.read_text(encoding="utf-8").splitlines())
        header = [{"lat": "Latitude", "lon": "LNG"}.get(name, name.title()) for name in header]
        rows = [[re.sub(r"(\d)\.(\d)", r"\1,\2", cell) for cell in row] + ["-"] for row in rows]
        header = [name.replace("_", " ") for name in header] + ["Notes"]
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows([["Week 12"], [], header, [], *rows[::-1]])
        file.unlink()
        (week / file.name.upper()).write_bytes(text.getvalue().encode(encoding))
    problem, warnings = read_problem(week)
    assert fingerprint(problem) == clean
    assert problem.patients[-1].name == "Zoë Müller"
    assert len(warnings) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Иванова Мария", "cp1251"), ("Françoise Lefèvre", "cp1252"), ("Łukasz Wąsik", "cp1250")],
)
def test_code_pages(week, name, encoding):
    path = week / "patients.csv"
    path.write_bytes(path.read_text().replace("Patient 1", name).encode(encoding))
    problem, (warning,) = read_problem(week)
    assert problem.patients[0].name == name
    assert f"Windows-{encoding[2:]}" in warning


def test_a_workbook_with_noisy_time_cells(tmp_path):
    problem, warnings = read_problem(workbook(tmp_path / "week.xlsx"))
    assert (fingerprint(problem), warnings) == (CLEAN, ())


def test_midnight_in_a_time_cell(tmp_path):
    def late_shift(book):
        form = book.add_format({"num_format": "h:mm"})
        book.get_worksheet_by_name("Caregivers ").write_number("G4", 1.0, form)

    problem = read_problem(workbook(tmp_path / "week.xlsx", late_shift)).problem
    assert problem.caregivers[0].shift_end == 1440


def test_a_failed_formula_is_not_an_empty_cell(tmp_path):
    def fail(book):
        book.get_worksheet_by_name("Cares ").write_formula("G4", "=NA()", None, "#N/A")
        book.get_worksheet_by_name("Cares ").write_formula("Q4", "=1/0", None, "#DIV/0!")

    (fault,) = faults(workbook(tmp_path / "week.xlsx", fail))
    assert (fault.row, fault.column, fault.value) == (4, "latest", "#N/A")


def test_a_stray_far_cell_is_refused_before_it_is_loaded(tmp_path):
    def stray(book):
        book.get_worksheet_by_name("Cares ").write("XFD1048576", "x")

    assert "too large" in faults(workbook(tmp_path / "week.xlsx", stray))[0].cause


def test_pandas_tables():
    frames = {file.stem: pd.read_csv(file) for file in PLAIN_WEEK.glob("*.csv")}
    frames["patients"] = frames["patients"].astype({"lat": "float32", "patient_id": "category"})
    tables = {name: pa.Table.from_pandas(frame) for name, frame in frames.items()}
    assert fingerprint(problem_from_tables(tables).problem) == CLEAN


def test_defaults_spelt_out_and_lists_reordered(week):
    edit(week, "settings", "value\n", "value\nDetour factor,1.3\nshared_vehicles,FALSE\n")
    edit(week, "caregivers", "nursing;personal-care", '"Personal-Care, nursing"')
    edit(week, "cares", "Mon;Thu", "thursday;monday")
    assert fingerprint(read_problem(week).problem) == CLEAN


def test_all_faults_come_at_once(week):
    edit(week, "patients", "47.4153,0.6992", "0.6992,47.4153")
    edit(week, "cares", "p2-lunch,p2,45,Mon-Fri,11:30", "p2-lunch,P2,long,Mon-Fri,13:30")
    edit(week, "cares", "personal-care,2,,,", "personal-care,2,p1-dressing,,")
    edit(week, "caregivers", "aide-1", "nurse-1")
    edit(week, "settings", "value\n", "value\nfair_shares,0.5\n")
    found = {(fault.file, fault.row, fault.column): fault for fault in faults(week)}
    assert found.keys() == {
        ("patients.csv", 4, "lat"),
        ("cares.csv", 2, "after"),
        ("cares.csv", 4, "patient_id"),
        ("cares.csv", 4, "duration"),
        ("cares.csv", 4, "latest"),
        ("caregivers.csv", 3, "caregiver_id"),
        ("settings.csv", 2, "key"),
    }
    assert all(fault.value and fault.suggestion for fault in found.values())
    assert found["cares.csv", 4, "patient_id"].suggestion == "Did you mean 'p2'?"
    assert "swapped" in found["patients.csv", 4, "lat"].suggestion


@pytest.mark.parametrize(
    ("table", "old", "new", "words"),
    [
        ("cares", "08:30", "8.30", "may be hours"),
        ("cares", "08:00", "8.00", "may be hours"),
        ("cares", "duration", "duration (hours)", "is missing"),
        ("cares", "demand", "Days", "repeats"),
        ("cares", "p2,45", "p2,-45", "is negative"),
        ("vehicles", "150", '"1,500"', "thousands"),
        ("vehicles", ",11", ",11,5", "under no heading"),
        ("vehicles", ",diesel,", ",disel,", "'diesel'"),
        ("patients", "Patient 1", '"Patient 1', "quotation mark"),
        ("patients", "47.3962", "", "is empty"),
        ("caregivers", ",diesel-van", ",", "more than one vehicle"),
        ("travel", "p1,p2,1.5,3\n", "", "from 'p1' to 'p2'"),
        ("travel", "p1,p2,1.5,3\n", "p1,p2,1.5,3\np1,p2,9,3\n", "differs"),
        ("travel", "p1,p2,1.5,3\n", "p1,p2,far,3\n", "row 7, column km: 'far'"),
        ("travel", "p1,p2,1.5,3\n", "p1,p2,1.5,\n", "row 7, column minutes: is empty"),
        ("travel", "p1,p2,1.5,3\n", "p1,p2,1,5,3\n", "under no heading"),
    ],
)
def test_faults(week, table, old, new, words):
    if table == "travel":
        add_travel(week)
    edit(week, table, old, new)
    (fault,) = faults(week)
    assert fault.file == f"{table}.csv"
    assert words in str(fault)


@pytest.mark.parametrize(
    ("table", "old", "new", "words"),
    [
        ("cares", "earliest", "earlist", "Did you mean 'earliest'?"),
        ("cares", "08:00", "8", "write 08:00"),
        ("patients", "female", "femal", "Did you mean 'female'?"),
    ],
)
def test_warnings(week, table, old, new, words):
    edit(week, table, old, new)
    (warning,) = read_problem(week).warnings
    assert words in warning


def test_a_travel_table_keeps_its_directions_and_can_be_ignored(week):
    add_travel(week)
    travel = read_problem(week).problem.travel
    assert (travel.leg(1, 3), travel.leg(3, 1)) == ((1.5, 4), (3.5, 2))
    assert fingerprint(read_problem(week, ignore_travel=True).problem) == CLEAN


def test_oversized_files_are_refused(week):
    with (week / "cares.csv").open("r+b") as file:
        file.truncate(limits.MAX_TABLE_BYTES + 1)
    (week / "depots.csv").write_text("depot_id\n" + "d\n" * 2 * limits.MAX_ROWS["depots"])
    assert ["too large" in fault.cause for fault in faults(week)] == [True, True]


@pytest.mark.parametrize("content", [b"", b"\x00\x01\x02\xff" * 9, b"[1]", b"PK\x03\x04"])
@pytest.mark.parametrize("name", ["a.xlsx", "a.json", "a.vrp", "travel.csv", "travel.parquet"])
def test_rubbish_is_an_input_error(week, name, content):
    (week / name).write_bytes(content)
    assert name in faults(week if name.startswith("travel") else week / name)[0].file


def test_mixed_encodings_are_refused(week):
    path = week / "patients.csv"
    mixed = path.read_bytes().replace(b"Patient 1", "Zoë".encode()).replace(b"Patient 2", b"Zo\xeb")
    path.write_bytes(mixed)
    (fault,) = faults(week)
    assert (fault.row, fault.cause) == (3, "mixes UTF-8 with another encoding")


ODD_CELLS = ["", "-", "inf", "-inf", "nan", "1e999", "0", "-1", "1.5", "p1", "p1-wash", "office"]
ODD_CELLS += ["24:00", "1,200", "Mon", ";", "'", "²", "9" * 400, "1:2:3", "none", "%", "-inf min"]


@pytest.mark.parametrize("seed", range(4))
def test_odd_cells_give_faults_or_a_problem_that_reads_back(week, seed):
    add_travel(week)
    clean = to_tables(read_problem(week).problem)
    rng, outcomes = random.Random(seed), set()
    for _ in range(60):
        tables = dict(clean)
        for name in rng.sample(sorted(tables), rng.choice([1, 1, 3])):
            columns = {key: list(map(shown, c)) for key, c in tables[name].to_pydict().items()}
            column = rng.choice(list(columns.values()))
            column[rng.randrange(len(column))] = rng.choice(ODD_CELLS)
            tables[name] = pa.table(columns)
        try:
            problem = problem_from_tables(tables).problem
        except InputError as error:
            assert all(fault.file and fault.cause for fault in error.faults)
            outcomes.add("refused")
        else:
            again = problem_from_tables(to_tables(problem)).problem
            assert fingerprint(again) == fingerprint(problem)
            assert all(found.detail for found in explain_unserved(problem, ()))
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


def test_degrees_under_x_and_y_are_doubted(week):
    edit(week, "patients", "lat,lon", "y,x")
    edit(week, "depots", "lat,lon", "y,x")
    (warning,) = read_problem(week).warnings
    assert "degrees" in warning


@pytest.mark.parametrize("label", ["Total", "TOTAL:", "Grand total", "Sum", "Total (2 types)"])
def test_a_row_of_totals_is_no_vehicle(label, small_week):
    with (small_week / "vehicles.csv").open("a") as vehicles:
        vehicles.write(f"{label},,26,24,29,2.86\ntotal-van,,1,2,3,1\n")
    with pytest.raises(InputError, match=r"^vehicles\.csv, row 4.*looks like a row of totals"):
        read_problem(small_week)


def test_a_footnote_and_a_twelve_hour_clock_get_warnings(tmp_path):
    for name, content in {
        "patients": "patient_id,x,y\np,1,1\n",
        "depots": "depot_id,x,y\nd,0,0\n",
        "cares": "care_id,patient_id,duration,earliest\na,p,30,2:30\nb,p,30,02:30\nc,p,30,9:00\n",
        "caregivers": "caregiver_id,days\nc1,Mon-Fri\nc2,\n\n* part-time until March,\n",
    }.items():
        (tmp_path / f"{name}.csv").write_text(content)
    afternoon, footnote, *blanks = read_problem(tmp_path).warnings
    assert ["is read as Mon-Fri" in blank for blank in blanks] == [True, True]
    assert "row 2" in afternoon and "write 14:30" in afternoon
    assert "row 5" in footnote and "one more caregiver" in footnote
