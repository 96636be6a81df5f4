import json
import shutil

import openpyxl
import pytest

from ghhc_dist import OptionError, adopt, check, generate, improve, load_run, solve
from ghhc_dist.runs.plans import plan_of, problem_of, start_plan_of

QUICK = {"backend": "inline", "generations": 2, "islands": 1}
FLAGS = ("--backend", "inline", "--generations", 2, "--islands", 1)
TABLES = {
    "caregivers": "caregiver_id,name,x,y,cost_per_hour\nann,Ann,0,0,12\nbo,Bo,50,0,12",
    "patients": "patient_id,name,x,y\np0,,0,1\np1,Ada,50,0\np2,,5,0\np3,,40,0\np4,,50,1",
    "cares": "care_id,patient_id,duration,days,earliest,latest\n"
    "p0-lunch,p0,60,Fri,12:00,12:00\n"
    "p1-bath,p1,30,Mon,10:15,10:15\n"
    "p2-bath,p2,30,Tue,10:00,10:00\n"
    "p3-bath,p3,30,Wed,10:00,10:00\n"
    "p4-lunch,p4,200,Fri,12:00,12:00",
    "settings": "key,value\nspeed_kmh,60\ndetour_factor,1\nkeep_hours,0.7\nkeep_days_off,no",
}
ROTA = (
    "day,caregiver_id,care_id,start\nMon,ann,p1-bath,10:15\nTue,bo,p2-bath,10:00\n"
    "Wed,ann,p3-bath,10:00\nFri,ann,p0-lunch,12:00\nFri,bo,p4-lunch,12:00\n"
)


def crossed(folder, rota=ROTA, **tables):
    """Ann and Bo each drive to the other's door. Ann can lose one bath, or two if she gets one."""
    (week := folder / "week").mkdir()
    for name, text in (TABLES | tables).items():
        (week / f"{name}.csv").write_text(text)
    (folder / "rota.csv").write_text(rota)
    return week, folder / "rota.csv"


def money(result):
    return next(row["money"] for row in result.front.to_pylist() if row["recommended"])


@pytest.fixture(scope="module")
def agency(tmp_path_factory):
    rota = tmp_path_factory.mktemp("agency") / "rota.csv"
    instance = generate(clients=14, seed=1, rota=rota)
    return instance, rota, improve(instance, rota, max_changes=6, **QUICK)


def test_each_step_keeps_the_rules_and_saves_what_it_says(agency):
    instance, rota, result = agency
    first, *steps = result.steps.to_pylist()
    assert len(steps) >= 2 and check(instance, result).ok
    assert (first["step"], first["changes"]) == (0, 0)
    left = money(adopt(instance, rota)) - first["saving"]
    assert money(adopt(instance, result, steps=[0])) == pytest.approx(left)
    for step in steps:
        assert step["saving"] > 0
        left -= step["saving"]
        so_far = adopt(instance, result, steps=range(step["step"] + 1))
        assert money(so_far) == pytest.approx(left)
        alone = adopt(instance, result, steps=[step["step"]])
        taken = {step["step"], *(int(need) for need in step["needs"].split(";") if need)}
        expected = [row for row in result.changes.to_pylist() if row["step"] in taken]
        assert alone.changes.to_pylist() == expected
    assert money(result) == pytest.approx(left)


def test_the_front_runs_from_no_change_to_the_limit(agency):
    instance, rota, result = agency
    changes = result.front["changes"].to_pylist()
    assert changes == sorted(changes, reverse=True) and changes[-1] == 0 and changes[0] <= 6
    assert result.recommended == 1 and sum(result.steps["changes"].to_pylist()) == changes[0]
    given = adopt(instance, rota)
    assert start_plan_of(result) == plan_of(given, problem_of(given), 1)


def test_steps_are_told_in_words_and_those_that_clash_are_named(ghhc, tmp_path):
    (week, rota), run = crossed(tmp_path), tmp_path / "run"
    shown = " ".join(ghhc("improve", week, rota, "-o", run, *FLAGS).stdout.split())
    assert "1. Give Ada's bath on Monday to Bo at 10:15, in place of Ann. Ann then is off" in shown
    steps = load_run(run).steps.to_pylist()
    assert [row["care_ids"] for row in steps] == ["", "p1-bath", "p2-bath", "p3-bath"]
    assert [row["saving"] for row in steps] == pytest.approx([0, 120, 96, 72])
    assert steps[1]["message"].endswith("Saves 120.00.") and steps[1]["caregiver_ids"] == "ann;bo"

    ghhc("export", run, "--format", "xlsx", "-o", tmp_path / "rosters.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "rosters.xlsx")["Steps"]
    assert steps[3]["message"] in {cell for row in sheet.values for cell in row}

    def adopted(numbers, status=0):
        new = tmp_path / "new"
        done = ghhc("adopt", week, run, "--steps", numbers, "-o", new, "--json", status=status)
        assert new.exists() == (status == 0)
        shutil.rmtree(new, ignore_errors=True)
        return done.stderr if status else json.loads(done.stdout)["front"][0]["changes"]

    assert (adopted("3"), adopted("2,3"), adopted("1-3")) == (1, 2, 3)
    assert "steps 1 and 3 clash" in adopted("1,3", 2)
    assert "there is no step 4; the run has steps 0 to 3" in adopted("4", 2)
    assert "'one' is no step" in adopted("one", 2)


@pytest.mark.parametrize(
    ("guards", "tables", "changed"),
    [
        ({"keep_hours": 1}, {}, {"p1-bath", "p2-bath"}),
        ({"keep_days_off": True}, {}, set()),
        ({"max_new_faces": 0}, {}, set()),
        ({"max_new_faces": 0}, {"history": "patient_id,caregiver_id\np3,bo"}, {"p3-bath"}),
    ],
)
def test_the_guards_hold_in_any_search_from_a_plan(tmp_path, guards, tables, changed):
    week, rota = crossed(tmp_path, **tables)
    improved = improve(week, rota, **QUICK, **guards)
    assert set(improved.changes["care_id"].to_pylist()) == changed
    assert check(week, improved).ok
    solved = solve(week, start_from=rota, **QUICK, **guards)
    assert min(solved.front["cost"].to_pylist()) == pytest.approx(money(improved))


def test_mends_come_first_and_are_outside_the_limit_and_the_guards(tmp_path):
    broken = ROTA.replace("Fri,ann,p0-lunch,12:00\n", "").replace("p2-bath,10:00", "p2-bath,13:00")
    week, rota = crossed(tmp_path, broken)
    result = improve(week, rota, max_changes=1, max_new_faces=0, **QUICK)
    (first,) = result.steps.to_pylist()
    assert (first["care_ids"], first["changes"]) == ("p0-lunch;p2-bath", 2)
    assert "Give p0's lunch on Friday to Ann at 12:00, which is new." in first["message"]
    assert result.front.select(["changes", "unserved"]).to_pylist() == [
        {"changes": 2, "unserved": 0}
    ]
    assert set(result.changes["step"].to_pylist()) == {0} and check(week, result).ok


def test_a_crashed_run_resumes_with_its_limit_and_guards(tmp_path):
    (week, rota), run = crossed(tmp_path), tmp_path / "run"

    def crash(news):
        if news.phase == "check":
            raise KeyError

    with pytest.raises(KeyError):
        improve(week, rota, output=run, max_changes=1, progress=crash, **QUICK)
    with pytest.raises(OptionError, match="begun by improve"):
        solve(week, output=run, resume=True)
    assert improve(week, rota, output=run, resume=True).front["changes"].to_pylist() == [1, 0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"keep_hours": 1.5}, "keep_hours must be a number from 0 to 1"),
        ({"max_changes": -1}, "max_changes must be a whole number"),
        ({"objectives": ("cost", "co2")}, "cost against changes"),
    ],
)
def test_bad_options_are_refused(tmp_path, options, words):
    with pytest.raises(OptionError, match=words):
        improve(*crossed(tmp_path), **options)


def test_only_a_run_of_improve_has_steps(small_week, stored_run):
    with pytest.raises(OptionError, match="only ghhc improve"):
        adopt(small_week, stored_run, steps=[1])
