"""A priced week with split shifts, a night, a home, pins and optional cares, and two plans."""

from dataclasses import replace

from ghhc_dist import Instance, adopt
from instances.model.plan import Route
from instances.model.records import Care, Caregiver, Depot, Hours, Patient, Pin, Vehicle
from instances.model.travel import StraightLines
from tests.builders import line_problem
from tests.results import result_of

OFFICE, HOME = 0, 1
MORNING, LUNCH, TEA, BED, TURN, INSULIN, RECHECK, CHAT, WALK = range(9)


def shift_problem():
    """The home is 5 minutes from the office, and the three patients 10, 20 and 30."""
    cares = [
        Care("morning", 0, 60, (0, 1), 420, 480),
        Care("lunch", 1, 60, (0,), 600, 660),
        Care("tea", 1, 60, (0,), 720, 1080, windows=((720, 780), (1020, 1080))),
        Care("bed", 0, 60, (0,), 1260, 1320),
        Care("turn", 2, 30, (0,), 1560, 1590),
        Care("insulin", 2, 10, (1,), 420, 480, skills=frozenset({"nurse"})),
        Care("recheck", 2, 10, (1,), 500, 600, after=INSULIN),
        Care("chat", 1, 20, (1,), 540, 600, unserved_cost=50),
        Care("walk", 1, 60, (1,), 540, 600, unserved_cost=1),
    ]
    split = (
        Hours((0, 1), 360, 780, HOME, OFFICE),
        Hours((0,), 960, 1380, OFFICE, HOME),
    )
    pause = {"break_minutes": 15, "break_after_minutes": 240}
    nights = (Hours((0,), 1320, 1800, OFFICE, OFFICE),)
    caregivers = [
        Caregiver("ann", "Ann", hours=split, max_daily_minutes=900, cost_per_hour=12, **pause),
        Caregiver("bo", "Bo", hours=nights, cost_per_hour=12, guaranteed_weekly_minutes=180),
        Caregiver("cy", "Cy", hours=nights, cost_per_hour=18, vehicle=1),
    ]
    patients = [Patient(f"p{i}", name=name) for i, name in enumerate(["Ida", "Jon", "Kit"])]
    fleet = [Vehicle("van", 10, 10, 2.5, cost_per_km=0.1), Vehicle("clean", 10, 10, 0.5)]
    problem = line_problem(cares, caregivers, patients, fleet)
    along = [0.0, 5.0, 10.0, 20.0, 30.0]
    places = [(51.5, (km - 10.005) / 100) for km in along]  # the first patient lives at Greenwich
    return replace(
        problem,
        depots=(Depot("office", places[0]), Depot("home-ann", places[1])),
        patients=tuple(replace(p, position=at) for p, at in zip(patients, places[2:], strict=True)),
        travel=StraightLines.between([(km, 0.0) for km in along], False, None, 60.0).as_table(),
        geographic=True,
        pins=(Pin(MORNING, (0,), 0, 420),),
    )


def shift_plan(at_night):
    return (
        Route(0, 0, 0, (MORNING, LUNCH), (420, 600), 540),
        Route(0, 0, 0, (TEA, BED), (1020, 1260), 1140, shift=1),
        Route(0, at_night, at_night - 1, (TURN,), (1560,)),
        Route(1, 0, 0, (MORNING, RECHECK, CHAT), (420, 510.25, 540)),
    )


def shift_result():
    """Bo takes the night in plan 1, and Cy, whose car is cleaner, in plan 2."""
    return result_of(shift_problem(), shift_plan(1), shift_plan(2))


def adopted_with_breaches(folder):
    """Too early for a pin, one care twice, and Cy out on a day off on which nothing is due."""
    rows = [
        "Mon,ann,morning,00:02",
        "Mon,ann,lunch,10:00",
        "Mon,ann,lunch,11:00",
        "Thu,cy,bed,21:00",
    ]
    (rota := folder / "rota.csv").write_text("\n".join(["day,caregiver_id,care_id,start", *rows]))
    return adopt(Instance(shift_problem()), rota, allow_breaches=True)
