"""What the commands of the benchmark share: their group, their options and how one is run."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from benchmarks.ledger import Job, Ledger
from benchmarks.machine import usable_cores
from benchmarks.suites import SECONDS, Case, narrowed
from instances.generator.agency.recipe import MAX_CLIENTS
from instances.generator.recipe import MAX_PATIENTS

_POSITIVE = click.FloatRange(min=0, min_open=True)
_COUNT = click.IntRange(min=1)
PATIENTS = click.IntRange(1, MAX_PATIENTS)
CLIENTS = click.IntRange(1, MAX_CLIENTS)

data_argument = click.argument(
    "data", type=click.Path(exists=True, file_okay=False, path_type=Path)
)
suites_option = click.option("--suite", "suites", multiple=True, type=click.Choice(list(SECONDS)))
words_option = click.option(
    "--instance", "words", multiple=True, metavar="TEXT", help="Part of an instance's name."
)
cores_option = click.option("--cores", type=_COUNT, default=usable_cores())


def balance_option(default: float) -> Callable[..., Any]:
    return click.option(
        "--balance-time-limit", "balance", type=click.FloatRange(min=0), default=default
    )


@click.group(context_settings={"show_default": True})
def main() -> None:
    """Measure ghhc. Options that narrow a part may be repeated."""


def part(name: str, seeds: int = 1) -> Callable[[Callable[..., None]], click.Command]:
    """Adds a command, with the options that all of them take."""
    folder = click.Path(file_okay=False, path_type=Path)
    shared = [
        click.Option(["-o", "--output"], required=True, type=folder),
        click.Option(["--seeds"], type=_COUNT, default=seeds, help="How many, from 0."),
        click.Option(["--time-scale"], type=_POSITIVE, default=1.0, help="Multiplies the limits."),
        click.Option(["--redo"], is_flag=True, help="Replace the results that are held."),
        click.Option(["--report-only"], is_flag=True, help="Run nothing; write table and plot."),
    ]
    return main.command(name, params=shared)


def run_part(jobs: Sequence[Job], write: Callable[[Ledger], str], at_once: int = 1) -> None:
    """Run and report the current part. Even one that is interrupted gets its page."""
    context = click.get_current_context()
    flags = context.params
    ledger = Ledger(flags["output"], str(context.command.name), flags["redo"])
    try:
        ledger.run([] if flags["report_only"] else jobs, at_once)
    finally:
        click.echo(write(ledger))
    if ledger.failures:
        raise click.ClickException(f"failed runs: {ledger.failures}. Run this again to retry them.")


def require(*modules: str) -> None:
    if click.get_current_context().params["report_only"]:
        return
    if absent := [module for module in modules if find_spec(module) is None]:
        raise click.UsageError(f"{absent[0]} is not installed. Run: pip install -e '.[peers]'")


def chosen(cases: Sequence[Case], suites: Sequence[str], words: Sequence[str]) -> list[Case]:
    try:
        return narrowed(cases, suites, words)
    except LookupError as error:
        raise click.UsageError(str(error)) from None
