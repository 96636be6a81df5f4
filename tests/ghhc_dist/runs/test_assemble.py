import pytest

from ghhc_dist import InputError, Instance, SolveError, check, load_run
from ghhc_dist.runs.assemble import Candidate, assemble
from ghhc_dist.runs.fairness import underused
from ghhc_dist.runs.plans import plans_of
from ghhc_dist.runs.schemas import SCHEMAS
from instances.model.plan import Route
from instances.model.records import Care, Caregiver, Hours
from tests.builders import line_problem, random_plan, random_problem
from tests.planning import rows

RUN = {"command": "solve", "ended": "generations"}


@pytest.mark.parametrize("seed", range(25))
def test_plans_survive_the_way_to_a_folder_and_back(seed, tmp_path):
    instance = Instance(random_problem(seed, rich=seed % 2 == 1))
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


def test_a_split_shift_has_a_route_for_each_part_and_one_sequence():
    hours = (Hours((0,), 420, 600, 0, 0), Hours((0,), 660, 900, 0, 0))
    person = Caregiver("k", hours=hours, break_minutes=20, break_after_minutes=100)
    problem = line_problem([Care(name, 0, 30, (0,)) for name in "abc"], [person])
    plan = (Route(0, 0, 0, (0,), (480,)), Route(0, 0, 0, (1, 2), (700, 800), 730, 1))
    result = assemble(Instance(problem), [Candidate(plan)], RUN)
    assert rows(result, "visits", "shift", "sequence") == [(1, 1), (2, 2), (2, 3)]
    assert rows(result, "breaks", "shift", "after_sequence") == [(2, 2)]
    assert rows(result, "routes", "paid_minutes", "waiting_minutes") == [(50, 0), (130, 50)]
    assert plans_of(result) == {1: plan} and check(result.instance, result).ok


def test_a_run_is_not_read_in_terms_of_an_instance_that_lacks_its_ids(stored_run, small_week):
    cares = small_week / "cares.csv"
    cares.write_text(cares.read_text().replace("p6-wash", "p6-washing"))
    with pytest.raises(
        InputError, match=r"visits\.parquet, row \d+, column care_id: .p6-wash. is not"
    ):
        check(small_week, stored_run)
