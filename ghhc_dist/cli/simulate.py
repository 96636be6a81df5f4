"""`ghhc simulate`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ghhc_dist.cli.printing import LISTED, json_option, say, say_json, say_list, say_table
from ghhc_dist.simulation import defaults
from instances.diagnosis.wording import counted, time_of_day


@click.command(
    "simulate",
    short_help="Play a run's plans with random delays.",
    context_settings={"show_default": True},
)
@click.argument("run", type=click.Path(path_type=Path))
@click.option("--samples", metavar="N", default=defaults.SAMPLES, help="Weeks to play.")
@click.option("--seed", metavar="N", default=0, help="Random seed.")
@click.option(
    "--travel-spread",
    metavar="SHARE",
    default=defaults.TRAVEL_SPREAD,
    help="Standard deviation of a drive, as a share of its planned minutes.",
)
@click.option(
    "--service-spread",
    metavar="SHARE",
    default=defaults.SERVICE_SPREAD,
    help="The same for a care.",
)
@click.option(
    "--grace-minutes",
    metavar="M",
    default=defaults.GRACE_MINUTES,
    help="A care is on time up to this long after its planned start.",
)
@json_option
def command(run: Path, as_json: bool, **flags: Any) -> None:
    """Play each plan of RUN many times, with random travel and service times.

    It adds simulation.parquet and risks.parquet to RUN, and renews the report.
    """
    from ghhc_dist import simulate
    from ghhc_dist.runs.plans import rows_of

    result = simulate(run, **flags)
    assert result.simulation is not None and result.risks is not None
    plans, chosen = result.simulation.to_pylist(), result.recommended
    risks = [risk for risk in rows_of(result.risks, chosen)[:LISTED] if risk["late_probability"]]
    if as_json:
        say_json({"run": str(run), "recommended": chosen, "simulation": plans, "risks": risks})
        return
    grace = f"{flags['grace_minutes']:g} minutes"
    say(f"{counted(flags['samples'], 'week')} played; on time is within {grace}", bold=True)
    say_table(
        ["plan", "on time", "in window", "mean delay", "overtime a week", "routes over", ""],
        [
            [
                str(plan["solution_id"]),
                f"{plan['on_time_share']:.1%}",
                f"{plan['in_window_share']:.1%}",
                f"{plan['mean_late_minutes']:.1f} min",
                f"{plan['overtime_minutes']:,.0f} min",
                f"{plan['overtime_share']:.1%}",
                "recommended" if plan["solution_id"] == chosen else "",
            ]
            for plan in plans
        ],
    )
    lines = [
        f"{risk['day']} {time_of_day(risk['start'])} {risk['care_id']} by {risk['caregiver_id']}: "
        f"late in {risk['late_probability']:.0%} of weeks, "
        f"mean delay {risk['mean_delay_minutes']:.0f} min"
        for risk in risks
    ]
    own = next(plan for plan in plans if plan["solution_id"] == chosen)
    if any(person.max_overtime_minutes for person in result.instance.problem.caregivers):
        excess = own["excess_overtime_minutes"]
        say(f"\nOf plan {chosen}'s overtime, {excess:,.0f} min a week are more than is allowed.")
    say_list(f"Riskiest visits of plan {chosen}", lines, "risks.parquet")
    say(f"\nAdded to {run}: simulation.parquet and risks.parquet.")
