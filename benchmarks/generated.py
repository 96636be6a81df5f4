"""Synthetic weeks: in the proportions of the paper's largest instance, or agencies."""

from __future__ import annotations

from pathlib import Path

import pyarrow.parquet as pq

from benchmarks.suites import Case
from instances.generator import PAPER_SIZES, AgencyRecipe, Recipe, generate, generate_agency
from instances.io.storage.tables import to_tables
from instances.model.problem import Problem

PAPER_PATIENTS = PAPER_SIZES[-1][0]
TENFOLD = 10 * PAPER_PATIENTS


def generated_problem(patients: int) -> Problem:
    return generate(Recipe(patients=patients), 0)


def generated_agency(clients: int) -> Problem:
    return generate_agency(AgencyRecipe(clients=clients), 0)[0]


def generated_name(patients: int, is_agency: bool) -> str:
    return f"generated-agency-{patients}" if is_agency else f"generated-{patients}"


def generated_case(patients: int, output: Path, is_agency: bool = False) -> Case:
    """The week is written below `output`, unless it is there already."""
    folder = output.resolve() / "instances" / generated_name(patients, is_agency)
    if not folder.exists():
        draft = folder.with_name(f"{folder.name}.draft")
        draft.mkdir(parents=True, exist_ok=True)
        problem = (generated_agency if is_agency else generated_problem)(patients)
        for name, table in to_tables(problem).items():
            pq.write_table(table, draft / f"{name}.parquet")
        draft.rename(folder)
    return Case("generated", folder.name, folder)
