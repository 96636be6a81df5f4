import pytest

from ghhc_dist import Instance, SolveError, check, load_run
from ghhc_dist.runs.assemble import Candidate, assemble
from ghhc_dist.runs.fairness import underused
from ghhc_dist.runs.plans import plans_of
from ghhc_dist.runs.schemas import SCHEMAS
from instances.model.plan import Route
from instances.model.records import Care, Caregiver
from tests.builders import line_problem, random_plan, random_problem

RUN = {"command": "solve", "ended": "generations"}


@pytest.mark.parametrize("seed", range(25))
def test_plans_survive_the_way_to_a_folder_and_back(seed, tmp_path):
    instance = Instance(random_problem(seed))
    plans = [random_plan(instance.problem, attempt) for attempt in range(3)] + [()]
    result = assemble(instance, [Candidate(plan) for plan in plans], RUN)
    result.save(tmp_path / "run")
    loaded = load_run(tmp_path / "run")
    assert all(getattr(loaded, name).equals(getattr(result, name)) for name in SCHEMAS)
    assert loaded.instance.fingerprint == instance.fingerprint
    assert all(plan in plans for plan in plans_of(loaded).values())
    assert check(instance, loaded).violations == ()
    assert loaded.unserved["reason"].null_count == 0


def test_a_broken_plan_is_never_handed_out():
    problem = line_problem([Care("a", 0, 30, latest=100)], [Caregiver("k")])
    with pytest.raises(SolveError, match="window: Mon, a"):
        assemble(Instance(problem), [Candidate((Route(0, 0, 0, (0,), (200.0,)),))], RUN)


def test_each_underused_caregiver_has_a_cause():
    nurse = frozenset({"nurse"})
    cares = [Care("long", 0, 400, (0,), skill_level=2), Care("short", 0, 5, (0,), skills=nurse)]
    staff = [
        Caregiver("busy", skills=nurse, skill_level=2, days=(0,)),
        Caregiver("unskilled"),
        Caregiver("away", skills=nurse, days=(1,)),
        Caregiver("narrow", skills=nurse),
        Caregiver("able", skill_level=2, days=(0,)),
    ]
    plan = (Route(0, 0, 0, (0, 1), (10.0, 410.0)),)
    result = assemble(Instance(line_problem(cares, staff, fair_share=0.5)), [Candidate(plan)], RUN)
    causes = {person.caregiver_id: person.cause for person in underused(result, 1)}
    assert list(causes) == ["unskilled", "away", "narrow", "able"]
    assert "rule out every care" in causes["unskilled"]
    assert "days and shift" in causes["away"]
    assert "last 5 minutes" in causes["narrow"]
    assert "search found no plan" in causes["able"]
