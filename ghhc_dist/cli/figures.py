"""The figures of a run's summary: its front, and one plan in full."""

from __future__ import annotations

from collections.abc import Callable
from operator import itemgetter

from ghhc_dist.cli.printing import say, say_table
from ghhc_dist.runs.costs import co2_prices, cost_parts, minutes_by_use, money_apart
from ghhc_dist.runs.front import CARBON_PRICE, weighs_carbon
from ghhc_dist.runs.plans import plan_of, problem_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row
from instances.diagnosis.wording import counted
from instances.rules.cost import MONEY, PENALTIES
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
    apart = money_apart(result.instance.problem, front)

    def traded_off(plan: Row) -> str:
        if other:
            return f"{plan[other.column]:,.{other.decimals}f}"
        return "" if (price := prices[plan["solution_id"]]) is None else f"{price:,.2f}"

    say_table(
        [
            "plan",
            _cost_label(result),
            *apart,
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
                *(amount(plan[column]) for column in ("cost", *apart)),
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
    front = result.front.to_pylist()
    plan, cheapest = next(p for p in front if p["recommended"]), front[0]
    say(f"\n{title}", bold=True)
    served = (
        "" if plan["unserved"] > plan["unserved_optional"] else " Every required care is served."
    )
    served = served if plan["unserved"] else " Every care is served."
    say(f"  {plan['distance_km']:,.1f} km and {plan['co2_kg']:,.1f} kg of CO2.{served}")
    priced = result.instance.problem.has_prices
    _say_cost(result, plan)
    _say_hours(result, plan)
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


def _say_cost(result: Result, plan: Row) -> None:
    amount, priced = _amount(result), result.instance.problem.has_prices
    money, penalties = (
        ", ".join(f"{label} {amount(part)}" for label, part in cost_parts(plan, among))
        for among in (MONEY, PENALTIES)
    )
    if priced:
        kind = " in money" if penalties else ""
        say(f"  It costs {amount(plan['money'])}{kind}: {money or 'nothing'}.")
    if penalties:
        total = f"{amount(plan['cost'])}{'' if priced else ' km'}"
        say(f"  Penalties of {amount(plan['penalties'])} bring its cost to {total}: {penalties}.")


def _say_hours(result: Result, plan: Row) -> None:
    problem = problem_of(result)
    paid, unpaid = minutes_by_use(problem, plan_of(result, problem, plan["solution_id"]))
    hours, waiting = _hours(plan["paid_minutes"]), _hours(paid["waiting"])
    say(f"  {hours} paid hours, of which {waiting} are waiting.")
    listed = [f"{_hours(spent)} hours of {use}" for use, spent in unpaid.items() if spent >= 3]
    if listed:
        say(f"  Unpaid: {' and '.join(listed)}.")


def _cost_label(result: Result) -> str:
    return "cost" if result.instance.problem.has_prices else "cost in km"


def _amount(result: Result) -> Callable[[float], str]:
    return ("{:,.2f}" if result.instance.problem.has_prices else "{:,.1f}").format


def _hours(minutes: float) -> str:
    return f"{minutes / 60:,.1f}"
