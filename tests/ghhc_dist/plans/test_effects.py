"""What gets worse, from a rota to a plan that has one of each thing to complain of."""

import json
from dataclasses import replace

import openpyxl

import ghhc_dist
from ghhc_dist.cli.summary import say_summary
from ghhc_dist.plans.effects import effects
from ghhc_dist.runs.comparison import with_comparison
from instances.model.plan import Route
from instances.model.records import Care, Caregiver
from tests.builders import line_problem
from tests.planning import solved
from tests.results import result_of

CARES = [Care("up", 0, 60, (0,)), Care("lunch", 0, 60, (0,)), Care("bed", 1, 30, (0,))]
STAFF = [Caregiver(name.lower(), name, cost_per_hour=12.0) for name in ("Ann", "Bob", "Cy")]
WEEK = line_problem(CARES, STAFF, commute_paid=False, paid_wait_minutes=20.0)
ROTA = (Route(0, 0, 0, (0, 1, 2), (420, 720, 1260)),)
PLAN = (Route(0, 1, 0, (0, 2), (420, 700)), Route(0, 2, 0, (1,), (540,)))


def test_each_person_is_told_what_is_worse_for_them():
    found = effects(WEEK, ROTA, PLAN, simulated=False)
    assert [one.worse for one in found.caregivers] == [
        ["no work at all", "paid for 3 h 20 less", "earns 50.00 less"],
        [
            "no longer off on Mon",
            "1 more split day",
            "3 h 10 more unpaid waiting",
            "0 h 30 more unpaid commuting",
        ],
        ["no longer off on Mon", "1 more short shift"],
    ]
    assert found.patients[0].worse == [
        "meets 2 strangers (Bob, Cy)",
        "sees 2 caregivers, not 1",
        "up and lunch are 1 h 00 apart, not 4 h 00, on Mon",
    ]
    assert found.already == ["Your plan already had 1 day over 13 hours, and this one has none."]
    assert found.verdict == "saves 4.00 against yours."
    known = effects(replace(WEEK, history=frozenset({(0, 1)})), ROTA, PLAN, simulated=False)
    assert known.patients[0].strangers == ["Cy"]


def test_nothing_is_worse_in_the_same_plan():
    found = effects(WEEK, ROTA, ROTA)
    assert (found.worse, found.verdict) == ([], "costs the same as yours.")
    assert {measure.verdict for measure in found.measures} == {""}


def test_less_slack_shows_as_worse_punctuality():
    tight = (Route(0, 0, 0, (0, 1, 2), (420, 480, 550)),)
    verdicts = {one.key: one.verdict for one in effects(WEEK, ROTA, tight).measures}
    assert (verdicts["on_time_share"], verdicts["waiting_minutes"]) == ("worse", "better")


def test_a_saving_is_in_money_and_names_what_it_rests_on():
    cares = (replace(CARES[0], earliest=420.0, latest=420.0), *CARES[1:])
    week = replace(WEEK, cares=cares, settings=replace(WEEK.settings, cost_per_face=9.0))
    late = (ROTA[0]._replace(starts=(500, 720, 1260)),)
    assert effects(week, late, PLAN, simulated=False).verdict == (
        "saves 4.00 against yours (which breaks 1 rule), but has 9.00 more in penalties."
    )
    assert effects(WEEK, ROTA, PLAN[:1], simulated=False).verdict == (
        "saves 16.00 against yours, but serves less care (1 care-day)."
    )


def test_the_summary_and_the_workbook_show_it(capsys, tmp_path):
    result = with_comparison(result_of(WEEK, PLAN), WEEK, ROTA)
    say_summary(result, "run", False)
    shown = capsys.readouterr().out
    say_summary(result, "run", True)
    stated = json.loads(capsys.readouterr().out)["effects"]
    ghhc_dist.export(result, "xlsx", tmp_path / "week.xlsx")
    book = openpyxl.load_workbook(tmp_path / "week.xlsx")
    cells = {cell for row in book["Before and after"].values for cell in row}
    assert len(stated["worse"]) == 11
    for sentence in stated["worse"] + stated["already"]:
        assert sentence in shown and sentence in cells
    ann = next(row for row in book["Caregivers compared"].values if row[0] == "Ann")
    assert ann[2:6] == (3.33, 0, 50, 0)


def test_a_run_of_another_instance_is_also_given_at_what_it_cost(capsys):
    alone = line_problem([Care("a", 0, 60, (0,))], STAFF[:1])
    hire = replace(STAFF[1], guaranteed_weekly_minutes=600.0)
    hired = replace(alone, caregivers=(STAFF[0], hire))
    say_summary(solved(hired, start_from=solved(alone)), "run", False)
    assert (
        "saves 16.00 against yours. Yours is priced on this instance. On its own it cost 36.00, "
        "and this plan costs 104.00 more than that."
    ) in capsys.readouterr().out
