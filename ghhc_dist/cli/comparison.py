"""The part of a summary that sets a run's plans beside the plan that it started from."""

from __future__ import annotations

from ghhc_dist.cli.printing import say, say_table
from ghhc_dist.plans.differences import START, moves_in_words
from ghhc_dist.plans.effects import Effects, effects_of
from ghhc_dist.plans.effects.measures import Measure
from ghhc_dist.runs.plans import rows_of
from ghhc_dist.runs.result import Result


def say_comparison(result: Result) -> None:
    if result.comparison is None or (chosen := effects_of(result, result.recommended)) is None:
        return
    plans = {"recommended": (chosen, rows_of(result.comparison, result.recommended)[0])}
    if result.cheapest != result.recommended and (cheapest := effects_of(result, result.cheapest)):
        plans["cheapest"] = cheapest, rows_of(result.comparison, result.cheapest)[0]
    table = _table([effects for effects, _ in plans.values()])
    moved = (cell for _, row in plans.values() for cell in (f"{row['visits_moved']:,}", "", ""))
    table.append(["visits moved", "", *moved])
    width = max(len(row[0]) for row in table)
    say("\nAgainst the plan that you started from", bold=True)
    header = ["", "yours", *(cell for name in plans for cell in (name, "", ""))]
    say_table(header, [[label.ljust(width), *cells] for label, *cells in table])
    say(f"  The recommended plan {chosen.verdict}")
    (start,), (_, row) = rows_of(result.comparison, START), plans["recommended"]
    if row["visits_moved"]:
        say(f"  {moves_in_words(result.instance.problem, start, row)}")
    _say_all("Who is worse off in the recommended plan", chosen.worse)
    _say_all("What was wrong before", chosen.already)


def _say_all(title: str, sentences: list[str]) -> None:
    if sentences:
        say(f"\n{title}", bold=True)
        say("\n".join(f"  {sentence}" for sentence in sentences))


def _table(plans: list[Effects]) -> list[list[str]]:
    """A measure that a plan lacks is 0 there, as it was before."""
    own = [{measure.key: measure for measure in effects.measures} for effects in plans]
    every = {key: measure for measures in own for key, measure in measures.items()}
    return [
        [measure.label, measure.shown(measure.before)]
        + [cell for measures in own for cell in _cells(measures.get(key))]
        for key, measure in every.items()
    ]


def _cells(measure: Measure | None) -> list[str]:
    if measure is None:
        return ["0", "", ""]
    return [measure.shown(measure.after), measure.change, measure.verdict]
