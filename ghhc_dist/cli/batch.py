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
from ghhc_dist.cli.printing import json_option, say, say_json, say_list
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
    metavar="OPTION=LIST",
    multiple=True,
    help="Values to try, such as objective=cost,co2. Repeat it for every combination.",
)
@json_option
def command(
    sources: Sequence[str],
    output: str,
    seeds: str,
    vary: Sequence[str],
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

    numbers = count(1)

    def show(row: dict[str, Any], total: int) -> None:
        words = f"{row['instance']}, seed {row['seed']} {row['setting']}".rstrip()
        say(f"{next(numbers)}/{total}  {words}: {row['status']}", err=True)

    jobs = batch(sources, output, seeds=chosen, vary=varied, progress=show, **given).to_pylist()
    tally = Counter(job["status"] for job in jobs)
    counts = {status: tally[status] for status in ("done", "skipped", "failed")}
    short = sum(bool(job["unserved"]) for job in jobs)
    if as_json:
        say_json({"dataset": label_of(output), **counts, "jobs": jobs})
    else:
        parts = ", ".join(f"{number:,} {status}" for status, number in counts.items())
        say(f"{counted(len(jobs), 'job')}: {parts}. The tables are in {label_of(output)}.")
        if short:
            say(f"Cares are left unserved in {counted(short, 'job')}; see the table unserved.")
        errors = {f"{j['instance']}: {j['error']}": None for j in jobs if j["error"]}
        say_list("Failed", list(errors), "failures.parquet")
    if counts["failed"] or short:
        raise click.exceptions.Exit(Exit.FAILED if counts["failed"] else Exit.UNSERVED)


command.params[-1:-1] = [copy(p) for p in solve.command.params if p.name not in _NOT_SHARED]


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
        name, _, values = entry.partition("=")
        if not values:
            raise click.BadParameter(f"write {entry!r} as OPTION=A,B", param_hint="--vary")
        name = name.strip(" -").replace("-", "_")
        varied.setdefault(name, []).extend(_value(value.strip()) for value in values.split(","))
    return varied


def _value(text: str) -> Any:
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return _TRUTH.get(text.lower(), text)
