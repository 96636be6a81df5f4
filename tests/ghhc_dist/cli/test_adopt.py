import json
import random

import pytest

import ghhc_dist
from ghhc_dist import BreachError, Instance, OptionError, adopt, check, load_run
from ghhc_dist.runs.plans import plans_of
from instances.model.records import DAYS
from tests.builders import random_problem
from tests.planning import QUICK

HEADER = "day,carer,client,time\n"
BROKEN = f"{HEADER}Mon,c1,p1,08:00\nMon,c3,p4,09:00\nMon,c1,p5,12:30\nMon,c1,p6,12:45\n"


@pytest.fixture
def rota(tmp_path):
    (tmp_path / "rota.csv").write_text(BROKEN)
    return tmp_path / "rota.csv"


def test_an_export_becomes_a_run_on_which_every_command_works(
    ghhc, small_week, stored_run, tmp_path
):
    run, earlier = tmp_path / "run", load_run(stored_run)
    ghhc("export", stored_run, "--format", "csv", "-o", tmp_path / "plan.csv")
    shown = ghhc("adopt", small_week, tmp_path / "plan.csv", "-o", run).stdout
    assert "keeps every rule" in shown and "Every care is served" in shown
    adopted = load_run(run)
    for ours, theirs in zip(
        plans_of(adopted)[1], plans_of(earlier)[earlier.recommended], strict=True
    ):
        assert ours[:4] == theirs[:4] and ours.starts == pytest.approx(theirs.starts, abs=1e-3)
    assert (adopted.ended, adopted.breaches, (run / "report.html").exists()) == (
        "adopted",
        None,
        True,
    )
    ghhc("check", small_week, run)
    ghhc("export", run, "--format", "xlsx", "-o", tmp_path / "rosters.xlsx")
    ghhc("simulate", run, "--samples", 10)
    again = ghhc_dist.replan(run, small_week, moment="Tue 10:00", **QUICK)
    assert again.changes.num_rows == 0
    assert "--overwrite" in ghhc("adopt", small_week, stored_run, "-o", run, status=2).stderr


def test_breaches_are_listed_by_row_and_nothing_is_written(ghhc, small_week, rota, tmp_path):
    command = ("adopt", small_week, rota, "-o", tmp_path / "run")
    done = ghhc(*command, status=1)
    assert "row 3: Mon, c3, p4-wound: lacks the skill nurse (skills)" in done.stdout
    assert "row 5: Mon, c1, p6-wash: starts at 12:45, cannot arrive before" in done.stdout
    assert "--allow-breaches" in done.stderr
    listed = json.loads(ghhc(*command, "--json", status=1).stdout)["breaches"]
    assert [(row["rule"], row["rows"]) for row in listed][:1] == [("skills", "3")]
    assert not (tmp_path / "run").exists()
    with pytest.raises(BreachError, match=r"rota\.csv, row 3: Mon, c3") as refusal:
        adopt(small_week, rota)
    assert refusal.value.breaches.to_pylist() == listed


def test_a_flag_adopts_a_broken_plan_with_its_breaches(ghhc, small_week, rota, tmp_path):
    done = ghhc("adopt", small_week, rota, "-o", tmp_path / "run", "--allow-breaches", status=3)
    assert "It breaks" in done.stdout and "the plan has no visit for them" in done.stdout
    assert "search" not in done.stdout
    run = load_run(tmp_path / "run")
    assert run.visits["start"].to_pylist() == [480, 750, 765, 540]
    assert set(run.breaches["rule"].to_pylist()) == {
        v.rule for v in check(small_week, run).violations
    }
    assert set(run.unserved["reason"].to_pylist()) == {"not_in_plan"}


def test_a_breach_of_continuity_names_the_patients_rows(small_week, rota):
    rota.write_text(f"{HEADER}Mon,c1,p5,13:00\nTue,c2,p5,13:00\nMon,c2,p4,9:00\nWed,c3,p5,13:00\n")
    (row,) = adopt(small_week, rota, allow_breaches=True).breaches.to_pylist()
    assert (row["rule"], row["rows"]) == ("continuity", "2-3, 5")
    assert adopt(small_week, rota, continuity=False).breaches is None


def test_one_of_several_plans_must_be_chosen(small_week, stored_run):
    earlier = load_run(stored_run)
    with pytest.raises(OptionError, match="several plans"):
        adopt(small_week, stored_run / "visits.parquet")
    with pytest.raises(OptionError, match="no plan 99"):
        adopt(small_week, earlier, solution=99)
    adopted = adopt(small_week, earlier, solution=earlier.greenest)
    assert plans_of(adopted)[1] == plans_of(earlier)[earlier.greenest]


@pytest.mark.parametrize("seed", range(5))
def test_any_rota_can_be_adopted_handed_out_and_mended(seed, tmp_path):
    problem, rng = random_problem(seed, patients=5, rich=True), random.Random(seed)
    rows = [
        f"{rng.choice([*DAYS, *[DAYS[day] for day in problem.days] * 5])},"
        f"{rng.choice(problem.caregivers).id},{rng.choice(problem.cares).id},"
        f"{rng.randrange(27)}:{rng.randrange(60):02}\n"
        for _ in range(15)
    ]
    (tmp_path / "rota.csv").write_text("day,carer,care,time\n" + "".join(rows + rows[:1]))
    instance = Instance(problem)
    adopt(instance, tmp_path / "rota.csv", output=tmp_path / "run", allow_breaches=True)
    run = load_run(tmp_path / "run")
    assert run.visits.num_rows == 16 and (tmp_path / "run" / "report.html").exists()
    assert "figures" not in {violation.rule for violation in check(instance, run).violations}
    for format in ("csv", "xlsx"):
        ghhc_dist.export(run, format, tmp_path / f"out.{format}")
    assert ghhc_dist.simulate(run, samples=5).simulation.num_rows == 1
    assert check(instance, ghhc_dist.replan(run, instance, **QUICK)).ok
    assert check(instance, ghhc_dist.solve(instance, start_from=run, **QUICK)).ok
