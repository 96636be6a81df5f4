"""Results for tests of what is drawn and exported."""

from dataclasses import replace

from ghhc_dist import Instance
from ghhc_dist.runs.assemble import Candidate, assemble
from instances.model.plan import Route
from instances.model.records import Care, Caregiver, Patient, Vehicle
from tests.builders import line_problem, random_plan, random_problem
from tests.planning import replanned

NAMES = (
    "=1+1",
    "</script><img src=x onerror=alert(1)>",
    "../x",
    "Zoë; O'Neil",
    "<r>&</r>",
    '12\\North St, "A";=2+2\n@home <!-- $data 李',
)


def result_of(problem, *plans, history=()):
    run = {"command": "solve", "ended": "generations"}
    return assemble(Instance(problem), [Candidate(plan) for plan in plans], run, history)


def random_result(seed):
    problem = random_problem(seed)
    return result_of(problem, *(random_plan(problem, attempt) for attempt in range(3)))


def awkward_result():
    """Awkward names, a double visit, a break, an idle caregiver and a care nobody can give.

    Saturday's visit is past midnight. Plan 1 sends a van to it; plan 2 a clean car, at the price
    of the patient's preference.
    """
    patients = [Patient(f"p{i}", name=name, address=NAMES[-1]) for i, name in enumerate(NAMES)]
    patients[2] = replace(patients[2], preferred_caregivers=frozenset({0}))
    week = tuple(range(7))
    lunch = {"break_minutes": 30, "break_earliest": 720, "break_latest": 780}
    caregivers = [
        Caregiver(NAMES[2], NAMES[0], days=week, max_weekly_minutes=1200, **lunch),
        Caregiver(NAMES[3], NAMES[1], days=week, vehicle=1),
        Caregiver("X", NAMES[4], days=week),
    ]
    cares = [
        Care("lift", 0, 30, (0,), 540, 600, caregivers=2, priority=3),
        Care("=meal", 1, 45, (0,), 840, 900),
        Care("night", 2, 60, (5,), 1530, 1560),
        Care("rare", 3, 20, (0,), skills=frozenset({NAMES[1]}), priority=2),
    ]
    fleet = [Vehicle("van", 10, 10, 2.61), Vehicle("clean", 15, 15, 0.25)]
    problem = line_problem(cares, caregivers, patients, fleet, buffer_minutes=5)
    located = [replace(p, position=(46.0, 13.0 + i / 10)) for i, p in enumerate(patients, 1)]
    depots = (replace(problem.depots[0], position=(46.0, 13.0)),)
    problem = replace(
        problem,
        depots=depots,
        patients=tuple(located),
        geographic=True,
        travel=problem.travel.as_table(),
    )
    monday = (Route(0, 0, 0, (0, 1), (540, 840), 720), Route(0, 1, 1, (0,), (540,)))
    history = [
        {"island": island, "variant": "plain", "round": n, "seconds": n, "best_cost": 200 - n}
        for island in range(2)
        for n in range(1, 4)
    ]
    plans = [(*monday, Route(5, who, who, (2,), (1530,))) for who in (0, 1)]
    return result_of(problem, *plans, history=history)


def replanned_result():
    """The awkward week after its first caregiver has fallen sick on Monday at noon."""
    earlier = awkward_result()
    problem = earlier.instance.problem
    sick, *others = problem.caregivers
    changed = replace(problem, caregivers=(replace(sick, days=(6,)), *others))
    return replanned(earlier, changed, "Mon 12:00", solution=1, generations=1)
