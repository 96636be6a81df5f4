import random
import time
from dataclasses import replace

import pytest

import ghhc_dist
from ghhc_dist import Instance, check, edit, load_run
from instances.model.plan import Route
from instances.model.records import DAYS, Care, Caregiver
from tests.builders import line_problem, random_plan, random_problem
from tests.editing import ANN, BO, LIFT, MEAL, TEA, WALK, WASH, Client, improved_result
from tests.planning import QUICK
from tests.results import result_of


def served(result, path):
    result.save(path)
    return edit(path, browser=False, wait=False)


def test_a_move_is_for_one_day_or_for_several(client):
    client.move("Tue", WASH, BO, BO, 470 + 15, scope="theirs")
    washes = {key[::2]: start for key, start in client.visits().items() if key[1] == WASH}
    assert washes == {("Mon", ANN): 480, ("Tue", BO): 485, ("Wed", BO): 485}
    client.move("Tue", WASH, BO, ANN, scope="all")
    washes = {key[::2]: start for key, start in client.visits().items() if key[1] == WASH}
    assert washes == {("Mon", ANN): 480, ("Tue", ANN): 485, ("Wed", ANN): 485}


def test_a_double_visit_is_retimed_whole_and_placed_whole(client):
    assert not client.move("Mon", LIFT, ANN, ANN, 690)["broken"]
    assert client.visits()["Mon", LIFT, BO] == 690
    assert client.edit("leave_out", day="Mon", care=LIFT, caregiver=BO)["change"]["unserved"] == 1
    place = client("places", day="Mon", care=LIFT)["places"][0]
    assert {place["caregiver"], *place["beside"]} == {ANN, BO}
    answer = client.move("Mon", LIFT, None, place["caregiver"], float(place["start"]))
    assert not answer["broken"] and answer["change"] == pytest.approx(place["change"], abs=1e-3)


def test_a_swap_keeps_the_times_that_it_can(client):
    other = {"day": "Mon", "care": MEAL, "caregiver": BO}
    ((care, who, change),) = client("swaps", **other)["swaps"] or [(WASH, ANN, None)]
    answer = client.edit("swap", day="Mon", care=care, caregiver=who, other=other)
    visits = client.visits()
    assert (visits["Mon", WASH, BO], visits["Mon", MEAL, ANN]) == (480, 540)
    assert not answer["broken"] and change in (None, answer["change"])


def test_unpinning_one_day_leaves_the_others(client):
    wash = {"day": "Tue", "care": WASH, "caregiver": BO}
    client.edit("pin", **wash, scope="all")
    pins = client.edit("unpin", **wash)["patch"]["detail"]["pins"]
    assert pins == [["Mon", WASH, 480, [ANN]], ["Wed", WASH, 480, [BO]]]
    assert [rule for rule, *_ in client.move("Wed", WASH, BO, ANN)["broken"]] == ["pin"]


def test_random_edits_are_priced_and_judged_as_the_saved_run_is(tmp_path):
    """And a listed place breaks nothing, and costs what the list said."""
    places = broken = 0
    for seed in range(8):
        problem, chance = random_problem(seed, rich=True), random.Random(seed)
        result = result_of(problem, random_plan(problem, seed))
        with served(result, tmp_path / str(seed)) as editor:
            client = Client(editor.url)
            for turn in range(10 if client.visits() else 0):
                day, care, who = chance.choice(sorted(client.visits()))
                visit = {"day": day, "care": care, "caregiver": who}
                visit["scope"] = chance.choice(["day", "day", "theirs", "all"])
                if turn < 7 and (found := client("places", **visit)["places"]):
                    place = chance.choice(found)
                    answer = client.edit(
                        "move", **visit, to=place | {"start": float(place["start"])}
                    )
                    assert not answer["broken"], seed
                    assert answer["change"] == pytest.approx(place["change"], abs=1e-3), seed
                    places += 1
                elif turn >= 7:
                    to = {"day": day, "caregiver": chance.randrange(len(problem.caregivers))}
                    to["start"] = chance.uniform(400, 1000)
                    assert "unexpectedly" not in str(
                        client("edit", None, action="move", **visit, to=to)
                    )
            for day, care, who in chance.sample(
                sorted(visits := client.visits()), len(visits) // 3
            ):
                client("edit", None, action="pin", day=day, care=care, caregiver=who)
            state = client("state")
            client("save", allowBreaches=True)
        saved = load_run(editor.saved[0])
        (front,) = saved.front.to_pylist()
        for column in ("money", "cost", "co2_kg", "unserved"):
            assert state["totals"][column] == pytest.approx(front[column], abs=1e-3), seed
        shown = sorted(record[4] for record in state["plan"]["detail"]["breaches"])
        assert shown == sorted(found.message for found in check(saved.instance, saved).violations)
        broken += bool(shown)
    assert places >= 20 and broken >= 4


def search(client, **body):
    client("search", **body)
    while (progress := client("poll")["search"])["isRunning"]:
        if progress["phase"] == "search" and body["kind"] == "improve":
            client("stop")
        time.sleep(0.05)
    assert progress["error"] is None
    return client("proposal")


def test_the_rest_is_improved_around_what_was_moved_and_can_be_stopped(client):
    client.move("Mon", TEA, ANN, BO, 955)
    client.move("Tue", MEAL, BO, BO, 480)
    before = client.visits()
    proposal = search(client, kind="improve", seconds=600, keep=True)
    assert (
        client.visits() == before
        and "Accept or discard" in client("edit", 400, action="undo")["error"]
    )
    answer = client.edit("accept")
    assert answer["change"] == proposal["change"] and answer["totals"]["unserved"] == 0
    assert answer["patch"]["detail"]["breaches"] == answer["patch"]["detail"]["pins"] == []
    assert client.visits()["Mon", TEA, BO] == 955


def test_a_cover_outlasts_a_restart_and_keeps_its_past(run):
    with edit(run, browser=False, wait=False) as editor:
        client = Client(editor.url)
        proposal = search(client, kind="cover", caregiver=BO, until="Tue", **{"from": "Tue"})
        assert "Ann" in [call["name"] for call in proposal["plan"]["detail"]["messages"]]
        client.edit("accept")
    with edit(run, browser=False, wait=False) as editor:
        client = Client(editor.url)
        assert {who for day, _, who in client.visits() if day == "Tue"} == {ANN}
        assert (
            "stays"
            in client("edit", 400, action="pin", day="Mon", care=TEA, caregiver=ANN)["error"]
        )
        assert client.move("Tue", WASH, ANN, BO)["broken"]
        client.edit("undo")
        client.move("Wed", WASH, BO, BO, 500)
        client("save")
        for _ in range(2):
            client.edit("undo")
        assert ("Tue", WASH, BO) in client.visits() and ("Mon", WALK, BO) not in client.visits()
    saved = load_run(editor.saved[0])
    assert check(saved.instance, saved).ok and 500 in saved.visits["start"].to_pylist()


def test_steps_are_declined_and_taken_beside_other_edits(tmp_path):
    result = improved_result()
    savings = result.steps["saving"].to_pylist()
    assert len(savings) == 4
    with served(result, tmp_path / "run") as editor:
        client = Client(editor.url)
        improved = client.visits()
        answer = client.edit("step", step=2, take=False)
        assert answer["change"]["money"] == pytest.approx(savings[2], abs=1e-3)
        assert answer["patch"]["detail"]["taken"] == [0, 1, 3]
        day, care, who = max(key for key in improved.keys() & client.visits().keys())
        client.move(day, care, who, who, 700)
        client.edit("step", step=2, take=True)
        assert client.visits() == improved | {(day, care, who): 700}
        assert "as it is" in client("edit", 400, action="step", step=0, take=False)["error"]


def test_a_rolled_folder_is_saved_whole_and_checked_across_its_weeks(tmp_path):
    cares = [Care("late", 0, 30, (6,), 600, 1380), Care("early", 0, 30, (0,), 420, 480)]
    person = Caregiver("a", days=tuple(range(len(DAYS))), min_rest_minutes=660)
    problem = line_problem(cares, [person])
    problem = replace(problem, travel=problem.travel.as_table())
    master = result_of(problem, (Route(0, 0, 0, (1,), (420,)), Route(6, 0, 0, (0,), (600,))))
    folder = tmp_path / "month"
    ghhc_dist.roll(Instance(problem), master, folder, week="2027-03-01", weeks=2, **QUICK)
    with edit(folder, browser=False, wait=False) as editor:
        client = Client(editor.url, "2027-03-01")
        assert b'"weeks":["2027-03-01","2027-03-08"]' in client.send("GET", client.address.path)[1]
        assert not client.move("Sun", 0, 0, 0, 1380)["broken"]
        assert "rests" in client("outlook")["faults"][0] and client("save", 400)
        client.move("Sun", 0, 0, 0, 700)
        client("save")
    first, second = (load_run(week) for week in sorted((tmp_path / "month-edited").iterdir()))
    assert (
        first.visits["start"].to_pylist() == [420, 700] and str(first.instance.week) == "2027-03-01"
    )
    assert second.visits.equals(load_run(folder / "2027-03-08").visits)
    assert len(list(folder.iterdir())) == 2
