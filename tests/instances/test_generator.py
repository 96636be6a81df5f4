from collections import Counter

import numpy as np
import pytest

from ghhc_dist.checker import violations
from instances.generator import (
    PAPER_SIZES,
    Recipe,
    RecipeError,
    generate,
    generate_with_plan,
    paper_recipe,
)
from instances.io.storage.fingerprint import fingerprint
from instances.io.storage.reading import read_problem
from instances.io.storage.writing import write_problem
from instances.rules.score import score


def assert_all_served(problem, plan):
    assert violations(problem, plan) == []
    assert score(problem, plan).unserved == ()


@pytest.mark.parametrize("number", range(1, 15))
def test_the_papers_sizes_have_its_distributions_and_a_plan(number):
    problem, plan = generate_with_plan(paper_recipe(number), seed=number)
    sizes = len(problem.patients), len(problem.cares), len(problem.caregivers)
    assert sizes == PAPER_SIZES[number - 1]
    assert set(Counter(care.patient for care in problem.cares).values()) == {1, 2, 3}
    assert sum(care.after is not None for care in problem.cares) == sizes[1] - sizes[0]
    assert sum(care.caregivers == 2 for care in problem.cares) == round(sizes[1] / 2)
    assert set(Counter(person.team for person in problem.caregivers).values()) == {2}
    assert {person.skill_level for person in problem.caregivers} == {1, 2, 3}
    assert problem.duration(0, 2) == pytest.approx(0.8 * problem.duration(0, 1))
    assert_all_served(problem, plan)
    assert_all_served(problem.without_continuity(), plan)


@pytest.mark.parametrize("seed", range(40))
def test_any_recipe_hides_a_plan(seed):
    rng = np.random.default_rng(seed)
    patients = int(rng.choice([1, 2, 5, 30, 90]))
    caregivers = patients // 4 + int(rng.integers(1, 8))
    recipe = Recipe(
        patients=patients,
        cares=int(rng.integers(patients, 3 * patients + 1)),
        caregivers=caregivers,
        depots=int(rng.integers(1, (caregivers + 1) // 2 + 1)),
        days=int(rng.integers(1, 8)),
        frequency=rng.choice([0, 0.5, 1]),
        clustering=rng.random(),
        window=rng.choice([0, 7.5, 600]),
        synchronised=rng.choice([0, 0.3, 1]),
        fleet={"diesel": rng.random(), "electric": 1, "petrol": seed % 2},
        teams=seed % 3 > 0,
    )
    assert_all_served(*generate_with_plan(recipe, seed))


def test_a_week_like_the_papers_is_as_release_0_1_made_it():
    assert (
        fingerprint(generate(paper_recipe(3, clustering=0.5), 7))
        == "3d72ecbbaf86e0b7da9fee8c47e877f0"
    )


def test_ten_times_the_papers_largest():
    problem, plan = generate_with_plan(Recipe(patients=2000, days=1))
    assert (len(problem.cares), len(problem.caregivers)) == (4200, 240)
    assert_all_served(problem, plan)


def test_a_seed_fixes_the_week_and_it_reads_back(tmp_path):
    recipe = Recipe(patients=30, caregivers=8, fleet={"diesel": 3, "electric": 1}, frequency=0.6)
    problem = generate(recipe, 1)
    assert Counter(person.vehicle for person in problem.caregivers) == {0: 6, 1: 2}
    write_problem(problem, tmp_path / "week")
    read = read_problem(tmp_path / "week")
    assert read.warnings == ()
    assert fingerprint(read.problem) == fingerprint(generate(recipe, 1))
    assert fingerprint(problem) != fingerprint(generate(recipe, 2))


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"patients": 20_001}, "patients must be"),
        ({"patients": 10, "cares": 31}, "cares must be a whole number from 10 to 30"),
        ({"patients": 200, "caregivers": 4}, "Try 26 caregivers"),
        ({"patients": 10, "fleet": {"horse": 1}}, "not 'horse'"),
        ({"patients": 10, "window": float("nan")}, "window must be"),
    ],
)
def test_refusals(asked, cause):
    with pytest.raises(RecipeError, match=cause):
        generate(Recipe(**asked))
