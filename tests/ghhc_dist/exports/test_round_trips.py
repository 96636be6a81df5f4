"""Every export that holds a plan is read back as that plan."""

import csv
from dataclasses import replace

import openpyxl
import pytest

from ghhc_dist import BreachError, adopt, export
from ghhc_dist.runs.plans import plans_of
from instances.model.plan import Route
from instances.model.records import Care, Caregiver
from instances.timing import timed
from tests.builders import line_problem, random_plan, random_problem
from tests.results import awkward_result, result_of
from tests.shift_work import shift_result

DATES = {"week": "2027-03-22", "timezone": "Europe/Rome"}
"""The clocks change on that Sunday."""


def rich_result(seed):
    problem = random_problem(seed, patients=6, rich=True)
    if not problem.geographic:  # as GeoJSON needs
        patients = [
            replace(p, position=(46.0, 13 + i / 99)) for i, p in enumerate(problem.patients)
        ]
        depots = [replace(d, position=(46.1, 13.0)) for d in problem.depots]
        problem = replace(problem, patients=tuple(patients), depots=tuple(depots), geographic=True)
    plan = random_plan(problem)
    return result_of(problem, timed(problem, plan) if seed % 2 else plan)


@pytest.mark.parametrize("format", ["csv", "xlsx", "ics", "geojson"])
@pytest.mark.parametrize("make", [awkward_result, shift_result, *range(6)])
def test_an_export_is_adopted_as_the_plan_that_it_was(make, format, tmp_path):
    result = make() if callable(make) else rich_result(make)
    path = tmp_path / ("calendars" if format == "ics" else f"plan.{format}")
    chosen = export(result, format, path, **(DATES if format == "ics" else {}))
    adopted = adopt(result.instance, path)
    assert adopted.instance.warnings == ()
    for ours, theirs in zip(plans_of(adopted)[1], plans_of(result)[chosen], strict=True):
        assert (ours.duty, ours.vehicle, ours.cares) == (theirs.duty, theirs.vehicle, theirs.cares)
        assert ours.starts == pytest.approx(theirs.starts, abs=1)
        assert ours.break_start == pytest.approx(theirs.break_start, abs=1)
    if format != "ics":
        cost = result.front["cost"][chosen - 1].as_py()
        assert adopted.front["cost"][0].as_py() == pytest.approx(cost, rel=1e-4)


@pytest.mark.parametrize("format", ["hhcrsp", "uhhc"])
def test_a_benchmark_solution_is_adopted_as_the_plan_that_it_was(format, tmp_path):
    problem = line_problem([Care(f"p{i}-s1", i, 20.5, (0,)) for i in range(2)], [Caregiver("k")])
    plan = (Route(0, 0, 0, (1, 0), (20.25, 50.75)),)
    result = result_of(problem, plan)
    export(result, format, tmp_path / "solution.json")
    assert plans_of(adopt(result.instance, tmp_path / "solution.json")) == {1: plan}


def test_a_visit_given_to_a_colleague_needs_only_the_one_cell_changed(tmp_path):
    result, path = awkward_result(), tmp_path / "plan.csv"
    export(result, "csv", path, solution=1)
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    next(row for row in rows if row["care_id"] == "night")["caregiver_id"] = "X"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    adopted = adopt(result.instance, path)
    assert plans_of(adopted)[1][-1].duty == (5, 2, 0)
    assert "is not the name of X" in adopted.instance.warnings[0]


def test_a_time_edited_in_the_workbook_is_judged_by_its_row(tmp_path):
    result, path = shift_result(), tmp_path / "rosters.xlsx"
    export(result, "xlsx", path)
    book = openpyxl.load_workbook(path)
    header, first, *_ = book["Visits"].rows
    first[[cell.value for cell in header].index("starts_at")].value = "03:00"
    book.save(path)
    with pytest.raises(BreachError, match=r"row 2: .*starts at 03:00"):
        adopt(result.instance, path)


def test_a_time_edited_on_a_caregivers_sheet_is_judged_there(tmp_path):
    result, path = shift_result(), tmp_path / "rosters.xlsx"
    export(result, "xlsx", path)
    book, care = openpyxl.load_workbook(path), result.visits["care_id"][0].as_py()
    sheet = next(sheet for sheet in book if ("Day", "From") in (r[:2] for r in sheet.values))
    row = next(row for row in sheet.rows if care in (cell.value for cell in row))
    row[1].value = "03:00"
    book.save(path)
    with pytest.raises(BreachError, match=rf"sheet {sheet.title}, row {row[1].row}: .*at 03:00"):
        adopt(result.instance, path)
