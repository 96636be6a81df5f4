"""Made-up instances, and the rotas that serve them."""

from __future__ import annotations

import csv
from collections import defaultdict
from dataclasses import fields
from numbers import Integral
from pathlib import Path
from typing import Any

import pyarrow as pa

from ghhc_dist.errors import OptionError, OutputError
from ghhc_dist.files.drafts import drafting
from ghhc_dist.inputs.instance import Instance, PathLike
from instances import generator
from instances.examples import EXAMPLE_MONTH, EXAMPLE_ROTA, EXAMPLE_WEEK
from instances.generator import AgencyRecipe, Recipe, RecipeError
from instances.generator.rota import write_rota
from instances.io.sheets.schema import table_named
from instances.io.storage.reading import problem_from_tables, read_problem
from instances.io.storage.writing import write_problem
from instances.model.plan import Plan
from instances.model.problem import Problem

_SIZES = ("patients", "cares", "caregivers")


def generate(
    *,
    paper: int | None = None,
    seed: int = 0,
    output: PathLike | None = None,
    rota: PathLike | None = None,
    **features: Any,
) -> Instance:
    """A seeded week in which every care can be served, also written to `output` if that is given.

    Give `clients` for a seven-day agency with shifts and wages. For a week like the paper's, give
    `paper`, from 1 to 14, or `patients`. The CSV file `rota` gets a plan that serves everything.
    The other keywords are the flags of `ghhc generate`; `fleet` is a dict such as
    `{"diesel": 3, "electric": 1}`.
    """
    features = {name: value for name, value in features.items() if value is not None}
    _check_choice(paper, features)
    if not isinstance(seed, Integral) or seed < 0:
        raise OptionError(f"seed must be a whole number of 0 or more, not {seed!r}")
    try:
        if "clients" in features:
            problem, plan = generator.generate_agency(AgencyRecipe(**features), seed)
        elif paper is None:
            problem, plan = generator.generate_with_plan(Recipe(**features), seed)
        else:
            recipe = generator.paper_recipe(paper, **features)
            problem, plan = generator.generate_with_plan(recipe, seed)
    except RecipeError as error:
        raise OptionError(str(error)) from None
    _write(problem, plan, output, rota)
    return Instance(problem)


def write_example(path: Path, month: bool = False) -> Path:
    """Write the example agency. Returns the file beside it that got its rota."""
    name = path.stem if path.suffix.lower() == ".xlsx" else path.name
    rota = path.with_name(f"{name}.rota.csv") if name.strip(".") else path / "rota.csv"
    _check_rota_name(rota, path)
    write_problem(_example_month() if month else read_problem(EXAMPLE_WEEK).problem, path)
    with drafting(rota, overwrite=False) as draft:
        draft.write_bytes(EXAMPLE_ROTA.read_bytes())
    return rota


def _example_month() -> Problem:
    rows: dict[str, list[dict[str, str]]] = defaultdict(list)
    for file in (*EXAMPLE_WEEK.glob("*.csv"), *EXAMPLE_MONTH.glob("*.csv")):
        rows[file.stem] += csv.DictReader(file.read_text("utf-8-sig").splitlines())
    tables = {
        name: pa.table({key: [row.get(key) for row in own] for key in own[0] | own[-1]})
        for name, own in rows.items()
    }
    return problem_from_tables(tables, dated=True).problem


def _check_choice(paper: int | None, features: dict[str, Any]) -> None:
    of_agency, of_paper = (
        [field.name for field in fields(kind)] for kind in (AgencyRecipe, Recipe)
    )
    known = list(dict.fromkeys(of_paper + of_agency))
    if unknown := sorted(set(features) - set(known)):
        raise OptionError(f"{unknown[0]} is not an option; the options are {', '.join(known)}")
    given = ["paper"] * (paper is not None) + list(features)
    if "clients" in features:
        if unused := [name for name in given if name not in of_agency]:
            options = ", ".join(of_agency[1:])
            raise OptionError(f"an agency of clients has no {unused[0]}; its options are {options}")
    elif paper is None and "patients" not in features:
        raise OptionError("give a size: clients, patients, or paper, from 1 to 14")
    elif unused := [name for name in features if name not in of_paper]:
        raise OptionError(f"{unused[0]} is an option of agencies, so give clients as the size")
    elif paper is not None and (clash := [name for name in _SIZES if name in features]):
        raise OptionError(f"paper sets the number of {clash[0]}, so give only one of the two")


def _write(problem: Problem, plan: Plan, output: PathLike | None, rota: PathLike | None) -> None:
    if rota is not None:
        _check_rota_name(Path(rota), output)
    if output is not None:
        write_problem(problem, Path(output))
    if rota is not None:
        with drafting(rota, overwrite=False) as draft:
            write_rota(problem, plan, draft)


def _check_rota_name(rota: Path, output: PathLike | None) -> None:
    """Before anything is written."""
    if rota.suffix.lower() != ".csv":
        raise OutputError(f"{rota} cannot hold the rota. Give a name that ends in .csv.")
    if rota.exists():
        raise OutputError(f"{rota} already exists. Choose a new name.")
    week, file = output and Path(output).resolve(), rota.resolve()
    if week == file or (week == file.parent and table_named(file.stem)):
        raise OutputError(f"{rota} would be taken for a part of the week. Choose another name.")
