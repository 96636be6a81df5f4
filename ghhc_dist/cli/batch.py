"""`ghhc batch`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from itertools import count
from typing import Any

import click

from ghhc_dist.cli import solve
from ghhc_dist.cli.exits import Exit
from ghhc_dist.cli.printing import json_option, say, say_json, say_list, say_table
from ghhc_dist.research import JOBS
from instances.diagnosis.wording import counted

MOST_SEEDS = 100_000
_NOT_SHARED = {"source", "output", "seed", "overwrite", "resume", "as_json"}
_NOT_SHARED |= {"start_from", "start_solution", "rounding"}
_TRUTH = {"yes": True, "true": True, "no": False, "false": False}


@click.command("batch", short_help="Solve many instances, seeds and options into one dataset.")
@click.argument("sources", metavar="INSTANCE...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="DATASET", required=True, help="Folder or URI to add to.")
@click.option("--seeds", metavar="LIST", default="0", show_default=True, help="Such as 0-4,10.")
@click.option(
    "--vary",
    metavar="FACTOR=LIST",
    multiple=True,
    help="Values to try, such as preset=default,paper or settings.buffer_minutes=0,5 or "
    "caregivers.cost_per_hour=13,14 or hire.c04=0,1. Repeat it for every combination.",
)
@click.option(
    "--job",
    type=click.Choice(JOBS),
    default=JOBS[0],
    show_default=True,
    help="What each job does.",
)
@click.option(
    "--start-from",
    metavar="PLAN",
    help="The plan that each job starts from; {instance} in it stands for the instance's name.  "
    "[default for improve: INSTANCE.rota.csv]",
)
@click.option("--max-changes", metavar="N", type=int, help="For improve, as in ghhc improve.")
@json_option
def command(
    sources: Sequence[str],
    output: str,
    seeds: str,
    vary: Sequence[str],
    job: str,
    start_from: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Solve each INSTANCE with every seed and setting, one job to a core, into DATASET.

    An INSTANCE is a path or a URI, and may have a * in its last part. Jobs that DATASET already
    has are skipped, so the same command goes on after any interruption.
    """
    given, chosen, varied = solve.typed_options(flags), _seeds(seeds), _varied(vary)

    from ghhc_dist import batch
    from ghhc_dist.files.storage import label_of
    from ghhc_dist.research.batches.summary import summary_of

    numbers = count(1)

    def show(row: dict[str, Any], total: int) -> None:
        words = f"{row['instance']}, seed {row['seed']} {row['setting']}".rstrip()
        say(f"{next(numbers)}/{total}  {words}: {row['status']}", err=True)

    asked: dict[str, Any] = {"seeds": chosen, "vary": varied, "job": job, "start_from": start_from}
    outcomes = batch(sources, output, progress=show, **asked | given)
    jobs, means = outcomes.to_pylist(), summary_of(outcomes).to_pylist()
    tally = Counter(row["status"] for row in jobs)
    counts = {status: tally[status] for status in ("done", "skipped", "failed")}
    short = sum(bool(row["unserved"]) for row in jobs if row["status"] == "done")
    if as_json:
        say_json({"dataset": label_of(output), **counts, "jobs": jobs, "summary": means})
    else:
        parts = ", ".join(f"{number:,} {status}" for status, number in counts.items())
        say(f"{counted(len(jobs), 'job')}: {parts}. The tables are in {label_of(output)}.")
        if short:
            say(f"Cares are left unserved in {counted(short, 'job')}; see the table unserved.")
        errors = {f"{j['instance']}: {j['error']}": None for j in jobs if j["error"]}
        say_list("Failed", list(errors), "failures.parquet")
        _say_means(means)
    if counts["failed"] or short:
        raise click.exceptions.Exit(Exit.FAILED if counts["failed"] else Exit.UNSERVED)


command.params[-1:-1] = [copy(p) for p in solve.command.params if p.name not in _NOT_SHARED]


def _say_means(means: Sequence[dict[str, Any]]) -> None:
    def mean(row: dict[str, Any], figure: str) -> str:
        margin = row[f"{figure}_margin"]
        return f"{row[figure]:,.1f}" + ("" if margin is None else f" ± {margin:,.1f}")

    if not means:
        return
    say("\nThe recommended plans: means over the seeds, with 95% confidence intervals.")
    say_table(
        ["seeds", "cost", "CO2 kg", "unserved", "instance and setting"],
        [
            [
                str(row["seeds"]),
                *(mean(row, figure) for figure in ("cost", "co2_kg", "unserved")),
                f"{row['instance']} {row['setting']}",
            ]
            for row in means
        ],
    )
    if any(row["seeds"] == 1 for row in means):
        say("One seed gives no interval, so a difference may be chance. Try --seeds 0-4.")
    if len({row["unserved"] for row in means}) > 1:
        say("Leaving care out saves money, so compare costs only where as much is served.")


def _seeds(written: str) -> list[int]:
    seeds: list[int] = []
    for part in written.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,19})(?:-([0-9]{1,19}))?\s*", part)
        if not match or not 0 <= int(match[2] or match[1]) - int(match[1]) < MOST_SEEDS:
            raise click.BadParameter(f"{part!r} is no seed or range, as 0-4", param_hint="--seeds")
        seeds += range(int(match[1]), int(match[2] or match[1]) + 1)
    return seeds


def _varied(written: Sequence[str]) -> dict[str, list[Any]]:
    varied: dict[str, list[Any]] = {}
    for entry in written:
        name, _, values = entry.rpartition("=")
        if not (name and values):
            raise click.BadParameter(f"write {entry!r} as FACTOR=A,B", param_hint="--vary")
        name = name.strip(" -")
        name = name if name.startswith("hire.") else name.replace("-", "_")
        varied.setdefault(name, []).extend(_value(value.strip()) for value in values.split(","))
    return varied


def _value(text: str) -> Any:
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return _TRUTH.get(text.lower(), text)
