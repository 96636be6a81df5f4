"""Seeded synthetic weeks, each built around a plan that serves everything."""

from instances.generator.agency.recipe import AgencyRecipe
from instances.generator.agency.week import generate_agency
from instances.generator.recipe import PAPER_SIZES, Recipe, RecipeError, paper_name, paper_recipe
from instances.generator.week import generate, generate_with_plan

__all__ = [
    "PAPER_SIZES",
    "AgencyRecipe",
    "Recipe",
    "RecipeError",
    "generate",
    "generate_agency",
    "generate_with_plan",
    "paper_name",
    "paper_recipe",
]
