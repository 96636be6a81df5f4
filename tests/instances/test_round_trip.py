import random
import re
from dataclasses import replace
from math import inf

import numpy as np
import pyarrow.parquet
import pytest

from instances.diagnosis.reasons import conflicting_cares, impossible_cares
from instances.errors import InputError
from instances.examples import EXAMPLE_WEEK, TEMPLATE
from instances.io.sheets.formulas import guarded, unguarded
from instances.io.sheets.schema import VERSION_KEY
from instances.io.storage.fingerprint import fingerprint
from instances.io.storage.reading import problem_from_tables, read_problem
from instances.io.storage.tables import to_tables
from instances.io.storage.writing import write_problem, write_template
from instances.model.problem import Problem
from instances.model.records import DEFAULT_VEHICLE, Care, Caregiver, Depot, Patient
from instances.model.travel import TravelTable
from tests.builders import random_problem

PARTS = ("depots", "patients", "cares", "caregivers", "vehicles", "settings", "geographic", "pins")


def odd_problem(ids):
    """No coordinates, no limits, a night shift and awkward ids."""
    size = len(ids) + 1
    legs = np.arange(size * size).reshape(size, size) * (1 - np.eye(size)) / 7
    return Problem(
        (Depot("the office"),),
        tuple(Patient(i, name=i, excluded_caregivers=frozenset({n})) for n, i in enumerate(ids)),
        tuple(Care(i, n, 12.5, (0, 6), 8.3, 1530.0 + n) for n, i in enumerate(ids)),
        tuple(Caregiver(i, max_daily_minutes=inf, shift_end=1e5) for i in ids),
        (DEFAULT_VEHICLE,),
        TravelTable(legs, legs * 2),
    )


def assert_equal(one, other):
    for part in PARTS:
        assert getattr(one, part) == getattr(other, part)
    assert fingerprint(one) == fingerprint(other)


@pytest.mark.parametrize("seed", range(36))
def test_every_saved_form_reads_back(seed, tmp_path):
    problem = random_problem(seed, rich=seed % 3 > 0)
    assert_equal(problem_from_tables(to_tables(problem)).problem, problem)
    for name in ("folder", "book.xlsx"):
        write_problem(problem, tmp_path / name, every_column=seed % 2)
        assert_equal(read_problem(tmp_path / name).problem, problem)


def test_odd_ids_survive_parquet(tmp_path):
    problem = odd_problem(["007", "7", " a;b ", "x,y", "'=1", "Zoe\u0308", "none", 'a"\nb'])
    for name, table in to_tables(problem).items():
        pyarrow.parquet.write_table(table, tmp_path / f"{name}.parquet")
    read = read_problem(tmp_path).problem
    assert_equal(read, problem)
    assert np.array_equal(read.travel.minutes, problem.travel.minutes)


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_odd_ids_survive_files_for_people(name, tmp_path):
    problem = odd_problem(["007", "7", "x,y", "=1+1", "'=1", "Zoë O'Neil", "NA", 'a"b'])
    names = ["Ann;=1+1", "Ann;'=1+1", 'a\t"=1+1', "a\n =1+1", "-", "a;+44;@b", "''@", "a;'b"]
    named = (replace(who, name=name) for who, name in zip(problem.caregivers, names, strict=True))
    problem = replace(problem, caregivers=tuple(named))
    write_problem(problem, tmp_path / name)
    assert_equal(read_problem(tmp_path / name).problem, problem)
    for file in (tmp_path / "folder").glob("*.csv"):
        assert "=1+1" not in file.read_text(encoding="utf-8").replace("'=1+1", "")


def test_the_formula_guard_holds_under_any_separator_and_is_undone():
    rng = random.Random(0)
    for _ in range(3000):
        text = "".join(rng.choices("a =+-@';\t\n\"", k=rng.randint(1, 7)))
        assert unguarded(guarded(text)) == text
        starts = [part.lstrip(' "')[:1] for part in re.split("[;\t\n]", guarded(text))]
        assert not set(starts) & set("=+-@")


def test_a_list_that_text_cannot_hold_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot hold 'a;b'"):
        write_problem(odd_problem(["a;b", "c"]), tmp_path / "week")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("seed", range(10))
def test_fingerprint_ignores_row_order(seed):
    problem, rng = random_problem(seed, rich=seed > 3), np.random.default_rng(seed)
    tables = {name: t.take(rng.permutation(len(t))) for name, t in to_tables(problem).items()}
    assert fingerprint(problem_from_tables(tables).problem) == fingerprint(problem)


def test_fingerprint_tells_problems_apart():
    problem = odd_problem(["a", "b"])
    first, second = problem.cares
    changes = {"duration": 12.6, "days": (0,), "patient": 1, "after": 1, "with_care": 1}
    others = [
        replace(problem, cares=(replace(first, **{k: v}), second)) for k, v in changes.items()
    ]
    others.append(replace(problem, travel=TravelTable(problem.travel.km.T, problem.travel.minutes)))
    others.append(problem.without_continuity())
    assert len({fingerprint(one) for one in [problem, *others]}) == len(others) + 1


def test_a_newer_format_is_refused():
    tables = to_tables(random_problem(0))
    tables["cares"] = tables["cares"].replace_schema_metadata({VERSION_KEY: "99"})
    with pytest.raises(InputError, match=r"format version 99.*Upgrade"):
        problem_from_tables(tables)


@pytest.mark.parametrize("name", ["week", "week.xlsx"])
def test_the_template_is_written_once(name, tmp_path):
    write_template(tmp_path / name)
    with pytest.raises(InputError, match="already exists"):
        write_template(tmp_path / name)
    problem, warnings = read_problem(tmp_path / name)
    assert_equal(problem, read_problem(TEMPLATE).problem)
    assert warnings == ()


@pytest.mark.parametrize("folder", [EXAMPLE_WEEK, TEMPLATE])
def test_bundled_weeks_are_clean(folder):
    problem, warnings = read_problem(folder)
    assert not warnings
    assert not impossible_cares(problem)
    assert not conflicting_cares(problem)
