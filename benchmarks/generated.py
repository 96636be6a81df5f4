"""Synthetic weeks in the proportions of the paper's largest instance."""

from __future__ import annotations

from pathlib import Path

import pyarrow.parquet as pq

from benchmarks.suites import Case
from instances.generator import PAPER_SIZES, Recipe, generate
from instances.model.problem import Problem
from instances.storage.tables import to_tables

PAPER_PATIENTS = PAPER_SIZES[-1][0]
TENFOLD = 10 * PAPER_PATIENTS


def generated_problem(patients: int) -> Problem:
    return generate(Recipe(patients=patients), 0)


def generated_case(patients: int, output: Path) -> Case:
    """The week is written below `output`, unless it is there already."""
    folder = output.resolve() / "instances" / f"generated-{patients}"
    if not folder.exists():
        draft = folder.with_name(f"{folder.name}.draft")
        draft.mkdir(parents=True, exist_ok=True)
        for name, table in to_tables(generated_problem(patients)).items():
            pq.write_table(table, draft / f"{name}.parquet")
        draft.rename(folder)
    return Case("generated", folder.name, folder)
