"""The figures of a run's summary: its front, one plan in full, and the gain on a starting plan."""

from __future__ import annotations

from collections.abc import Callable
from operator import itemgetter

from ghhc_dist.cli.printing import say, say_table
from ghhc_dist.plans.differences import START, moves_in_words
from ghhc_dist.runs.costs import co2_prices, cost_parts
from ghhc_dist.runs.front import CARBON_PRICE, weighs_carbon
from ghhc_dist.runs.plans import problem_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row
from instances.diagnosis.wording import counted
from instances.rules.objectives import OBJECTIVES, USUAL_AXES

PLANS_SHOWN = 12


def say_front(result: Result) -> None:
    front = result.front.to_pylist()
    marks, axes = {result.recommended: ["recommended"]}, result.objectives
    for name in axes if len(front) > 1 else ():
        best = min(front, key=itemgetter(OBJECTIVES[name].column))
        marks.setdefault(best["solution_id"], []).append(OBJECTIVES[name].best)
    spread = {round(i * (len(front) - 1) / (PLANS_SHOWN - 1)) for i in range(PLANS_SHOWN)}
    shown = [plan for i, plan in enumerate(front) if i in spread or plan["solution_id"] in marks]
    part = f" ({len(shown)} shown)" if len(shown) < len(front) else ""
    traded = " against ".join(OBJECTIVES[name].label for name in axes)
    say(f"\n{counted(len(front), 'plan')} on the front of {traded}{part}", bold=True)
    amount, other = _amount(result), None if axes[1] in USUAL_AXES else OBJECTIVES[axes[1]]
    prices = co2_prices(front)

    def traded_off(plan: Row) -> str:
        if other:
            return f"{plan[other.column]:,.{other.decimals}f}"
        return "" if (price := prices[plan["solution_id"]]) is None else f"{price:,.2f}"

    say_table(
        [
            "plan",
            _cost_label(result),
            "paid h",
            "waiting h",
            "km",
            "CO2 kg",
            other.label if other else "per kg",
            "utilisation",
            "",
        ],
        [
            [
                str(plan["solution_id"]),
                amount(plan["cost"]),
                *(_hours(plan[column]) for column in ("paid_minutes", "waiting_minutes")),
                *(f"{plan[column]:,.1f}" for column in ("distance_km", "co2_kg")),
                traded_off(plan),
                f"{plan['min_utilisation']:.0%} to {plan['max_utilisation']:.0%}",
                ", ".join(marks.get(plan["solution_id"], [])),
            ]
            for plan in shown
        ],
    )
    if len(front) > 1 and not other:
        say('  "per kg" is what each kg of CO2 saved costs, against the cheapest plan.')


def say_plan(result: Result, title: str) -> None:
    """The recommended one."""
    front, amount = result.front.to_pylist(), _amount(result)
    plan, cheapest = next(p for p in front if p["recommended"]), front[0]
    say(f"\n{title}", bold=True)
    served = (
        "" if plan["unserved"] > plan["unserved_optional"] else " Every required care is served."
    )
    served = served if plan["unserved"] else " Every care is served."
    say(f"  {plan['distance_km']:,.1f} km and {plan['co2_kg']:,.1f} kg of CO2.{served}")
    parts, priced = cost_parts(plan), result.instance.problem.has_prices
    if priced or len(parts) > 1:
        listed = ", ".join(f"{label} {amount(part)}" for label, part in parts) or "nothing"
        say(f"  It costs {amount(plan['cost'])}{'' if priced else ' km'}: {listed}.")
    paid, waiting = _hours(plan["paid_minutes"]), _hours(plan["waiting_minutes"])
    say(f"  {paid} paid hours, of which {waiting} are waiting.")
    price = co2_prices(front)[plan["solution_id"]] if "co2" in result.objectives else None
    if price is not None and cheapest["cost"] > 0:
        saved, extra = 1 - plan["co2_kg"] / cheapest["co2_kg"], plan["cost"] / cheapest["cost"] - 1
        say(
            f"  {saved:.1%} less CO2 than the cheapest plan, for {extra:.1%} more cost: "
            f"{price:,.2f}{'' if priced else ' km'} for each kg saved."
        )
    whole_front = len(front) > 1 and result.run["objective"][0].as_py() not in USUAL_AXES
    if whole_front and weighs_carbon(problem_of(result)):
        say(f"  It is the best plan if a kg of CO2 is worth {CARBON_PRICE:g}.")
    if plan["lateness_minutes"] >= 0.05:
        say(f"  Cares start {plan['lateness_minutes']:,.1f} minutes late in all.")
    say(f"  A patient sees {plan['mean_caregivers_per_patient']:.1f} caregivers on average.")
    if spread := round(plan["mean_time_spread"]):
        say(f"  A care's start varies by {counted(spread, 'minute')} over the week, on average.")
    before, after = plan["min_utilisation_before_balance"], plan["min_utilisation"]
    if before is not None and round(after, 2) > round(before, 2):
        say(f"  Balancing raised the lowest utilisation from {before:.0%} to {after:.0%}.")


def say_comparison(result: Result) -> None:
    if result.comparison is None:
        return
    rows = {row["solution_id"]: row for row in result.comparison.to_pylist()}
    start, chosen, amount = rows[START], rows[result.recommended], _amount(result)
    plans = {"recommended": chosen}
    if result.cheapest != result.recommended:
        plans["cheapest"] = rows[result.cheapest]
    measures: list[tuple[str, str, Callable[[float], str]]] = [
        (_cost_label(result), "cost", amount),
        ("paid hours", "paid_minutes", _hours),
        ("waiting hours", "waiting_minutes", _hours),
        ("km", "distance_km", "{:,.1f}".format),
        ("CO2 kg", "co2_kg", "{:,.1f}".format),
        ("faces a patient", "mean_caregivers_per_patient", "{:.1f}".format),
    ]
    for label, column in (("unserved", "unserved"), ("rules broken", "breaches")):
        if start[column] or chosen[column]:
            measures.append((label, column, "{:,}".format))
    width = max(len(label) for label, _, _ in measures)
    table = [
        [label.ljust(width), shown(start[column])]
        + [
            cell
            for plan in plans.values()
            for cell in (shown(plan[column]), _change(start, plan, column))
        ]
        for label, column, shown in measures
    ]
    moved = [cell for plan in plans.values() for cell in (f"{plan['visits_moved']:,}", "")]
    table.append(["visits moved".ljust(width), "", *moved])
    say("\nAgainst the plan that you started from", bold=True)
    header = ["", "yours", *(cell for name in plans for cell in (name, ""))]
    say_table([*header, ""], [[*row, ""] for row in table])
    say(f"  {_verdict(result, start, chosen, rows[result.cheapest])}")
    if chosen["visits_moved"]:
        say(f"  {moves_in_words(result.instance.problem, start, chosen)}")


def _verdict(result: Result, start: Row, chosen: Row, cheapest: Row) -> str:
    saved, unit = (
        start["cost"] - chosen["cost"],
        "" if result.instance.problem.has_prices else " km",
    )
    difference = f"{_amount(result)(abs(saved))}{unit}"
    if abs(saved) < 0.005:
        return "The recommended plan costs the same as yours."
    if saved > 0:
        return f"The recommended plan saves {difference} against yours."
    if chosen["unserved"] < start["unserved"]:
        gain = "serves more care"
    elif start["breaches"]:
        gain = "keeps every rule"
    elif cheapest["cost"] <= start["cost"] + 0.005:
        gain = (
            f"is better on {OBJECTIVES[max(result.objectives, key=list(OBJECTIVES).index)].label}"
        )
    else:
        gain = "meets the fair share, or serves care that comes first"
    return f"The recommended plan costs {difference} more than yours, and {gain}."


def _change(start: Row, plan: Row, column: str) -> str:
    is_count = isinstance(start[column], int)
    return "" if is_count or start[column] < 0.05 else f"{plan[column] / start[column] - 1:+.1%}"


def _cost_label(result: Result) -> str:
    return "cost" if result.instance.problem.has_prices else "cost in km"


def _amount(result: Result) -> Callable[[float], str]:
    return ("{:,.2f}" if result.instance.problem.has_prices else "{:,.1f}").format


def _hours(minutes: float) -> str:
    return f"{minutes / 60:,.1f}"
