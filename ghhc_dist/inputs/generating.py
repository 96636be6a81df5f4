"""Synthetic instances."""

from __future__ import annotations

from dataclasses import fields
from numbers import Integral
from pathlib import Path
from typing import Any

from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import Instance, PathLike
from instances import generator
from instances.generator import Recipe, RecipeError
from instances.storage.writing import write_problem

_SIZES = ("patients", "cares", "caregivers")


def generate(
    *, paper: int | None = None, seed: int = 0, output: PathLike | None = None, **features: Any
) -> Instance:
    """A seeded week in which every care can be served, also written to `output` if that is given.

    Give `paper`, from 1 to 14, or `patients`. The other keywords are the flags of `ghhc generate`;
    `fleet` is a dict such as `{"diesel": 3, "electric": 1}`.
    """
    features = {name: value for name, value in features.items() if value is not None}
    known = [field.name for field in fields(Recipe)]
    if unknown := sorted(set(features) - set(known)):
        raise OptionError(f"{unknown[0]} is not an option; the options are {', '.join(known)}")
    if paper is None and "patients" not in features:
        raise OptionError("give a size: paper, from 1 to 14, or patients")
    if paper is not None and (clash := [name for name in _SIZES if name in features]):
        raise OptionError(f"paper sets the number of {clash[0]}, so give only one of the two")
    if not isinstance(seed, Integral) or seed < 0:
        raise OptionError(f"seed must be a whole number of 0 or more, not {seed!r}")
    try:
        recipe = Recipe(**features) if paper is None else generator.paper_recipe(paper, **features)
        problem = generator.generate(recipe, seed)
    except RecipeError as error:
        raise OptionError(str(error)) from None
    if output is not None:
        write_problem(problem, Path(output))
    return Instance(problem)
