"""How long the editable plan takes to answer: `python -m benchmarks.editing INSTANCE ROTA`."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import process_time

import click
import numpy as np

import ghhc_dist
from ghhc_dist.plans.given import given_plan
from instances.editing import EditablePlan

TARGET_MS = 5.0


@click.command()
@click.argument("instance", type=click.Path(exists=True))
@click.argument("rota", type=click.Path(exists=True, path_type=Path))
@click.option("--edits", default=200, show_default=True)
def main(instance: str, rota: Path, edits: int) -> None:
    """Move random visits to random caregivers. An edit's check covers and prices the whole plan."""
    problem, rng = ghhc_dist.read(instance).problem, random.Random(0)
    routes, spent = given_plan(problem, rota, None).plan, defaultdict(list)

    @contextmanager
    def timed(name: str) -> Iterator[None]:
        began = process_time()
        yield
        spent[name].append(1000 * (process_time() - began))

    with timed("open and check"):
        plan = EditablePlan(problem, routes)
        plan.violations(), plan.price()
    for visit in rng.choices([visit for route in routes for visit in route.visits], k=edits):
        who = rng.randrange(len(problem.caregivers))
        with timed("edit and check"):
            plan.remove(visit)
            plan.insert(visit._replace(caregiver=who))
            plan.violations(), plan.price()
        plan.undo()
        with timed("slots"):
            plan.slots(visit.care, visit.day)
        with timed("slots, moving others"):
            plan.slots(visit.care, visit.day, give=np.inf)
        with timed("why_not"):
            plan.why_not(visit.care, visit.day, who)
        plan.undo()
    for name, times in spent.items():
        click.echo(
            f"{name:22}median {np.median(times):7.2f} ms, 95% {np.quantile(times, 0.95):7.2f}"
        )
    if np.quantile(spent["edit and check"], 0.95) > TARGET_MS:
        raise click.ClickException(f"an edit with its check should take under {TARGET_MS:g} ms")


if __name__ == "__main__":
    main()
