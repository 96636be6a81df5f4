"""The table rows that follow from one plan."""

from __future__ import annotations

from collections import Counter, defaultdict
from statistics import fmean

from ghhc_dist.runs.schemas import COST_COLUMNS, Row
from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.itinerary import break_leg, break_length, itinerary
from instances.rules.pay import route_pay
from instances.rules.score import Score, fair_share_shortfalls


def figures(scored: Score) -> Row:
    """The columns of the front that a plan's score settles."""
    return {
        "cost": scored.cost,
        "distance_km": scored.km,
        "co2_kg": scored.co2,
        "lateness_minutes": scored.lateness,
        "unserved": len(scored.unserved),
        "min_utilisation": min(scored.utilisations),
        "mean_utilisation": fmean(scored.utilisations),
        "max_utilisation": max(scored.utilisations),
        "mean_caregivers_per_patient": scored.mean_caregivers_per_patient,
        "paid_minutes": float(sum(scored.paid)),
        "waiting_minutes": float(sum(scored.waiting)),
        "mean_time_spread": scored.mean_time_spread,
        **{column: float(getattr(scored.parts, part)) for part, column in COST_COLUMNS.items()},
        "money": scored.parts.money,
        "penalties": scored.parts.penalties,
        "imbalance": scored.imbalance,
        **({} if scored.changes is None else {"changes": scored.changes}),
    }


def plan_rows(problem: Problem, plan: Plan, scored: Score) -> dict[str, list[Row]]:
    """Rows by table, without `solution_id`, and without the reasons for unserved cares."""
    rows: dict[str, list[Row]] = defaultdict(list)
    optional = sum(problem.is_optional(care, day) for day, care in scored.unserved)
    rows["front"].append(figures(scored) | {"unserved_optional": optional})
    stops: Counter[tuple[int, int]] = Counter()
    for route in sorted(plan, key=lambda route: route.duty):
        _add_route(problem, route, stops[route.day, route.caregiver], rows)
        stops[route.day, route.caregiver] += len(route.cares)
    shortfalls = fair_share_shortfalls(problem, scored.utilisations)
    rows["workloads"] = [
        {
            "caregiver_id": person.id,
            "workload_minutes": scored.workloads[index],
            "utilisation": scored.utilisations[index],
            "fair_share_shortfall": shortfalls[index],
            "paid_minutes": scored.paid[index],
            "waiting_minutes": scored.waiting[index],
        }
        for index, person in enumerate(problem.caregivers)
    ]
    rows["unserved"] = [
        {"day": DAYS[day], "care_id": problem.cares[care].id} for day, care in scored.unserved
    ]
    return rows


def _add_route(problem: Problem, route: Route, earlier: int, rows: dict[str, list[Row]]) -> None:
    """`earlier` counts the caregiver's stops in that day's shifts before this one."""
    person, trip = problem.caregivers[route.caregiver], itinerary(problem, route)
    whose = {"day": DAYS[route.day], "caregiver_id": person.id, "shift": route.shift + 1}
    rows["routes"].append(
        {
            **whose,
            "vehicle_id": problem.vehicles[route.vehicle].id,
            "depart": trip.depart,
            "back": trip.back,
            "distance_km": trip.km,
            "co2_kg": trip.co2,
            "workload_minutes": trip.workload,
            "load": trip.load,
            "paid_minutes": route_pay(problem, route, trip).minutes,
            "waiting_minutes": trip.waiting,
        }
    )
    rows["visits"].extend(
        {
            **whose,
            "sequence": earlier + stop + 1,
            "care_id": problem.cares[care].id,
            "patient_id": problem.patients[problem.cares[care].patient].id,
            "arrival": min(trip.arrivals[stop], route.starts[stop]),
            "start": route.starts[stop],
            "end": trip.ends[stop],
        }
        for stop, care in enumerate(route.cares)
    )
    if route.break_start is not None:
        rows["breaks"].append(
            {
                **whose,
                "after_sequence": earlier + break_leg(route, trip.ends),
                "start": route.break_start,
                "end": route.break_start + break_length(problem, route),
            }
        )
