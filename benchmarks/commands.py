"""The command line of the benchmark."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from benchmarks import (
    ablation,
    agency_steps,
    compare,
    from_rota,
    large,
    startup,
    step_cost,
    targets,
    two_cores,
    waiting,
)
from benchmarks.compare_page import write_comparison
from benchmarks.generated import PAPER_PATIENTS, TENFOLD, generated_case
from benchmarks.ledger import Job, Ledger
from benchmarks.machine import usable_cores
from benchmarks.suites import LARGE_AGENCY, SECONDS, Case, find_cases, narrowed
from ghhc_dist.solving.options import OBJECTIVES, Options
from instances.examples import EXAMPLE_WEEK
from instances.generator.agency.recipe import MAX_CLIENTS
from instances.generator.recipe import MAX_PATIENTS

_POSITIVE = click.FloatRange(min=0, min_open=True)
_COUNT = click.IntRange(min=1)
_PATIENTS = click.IntRange(1, MAX_PATIENTS)
_CLIENTS = click.IntRange(1, MAX_CLIENTS)
_ABLATION_SECONDS = 30.0
_ABLATION_SUITES = ("hhcrsp", "weeks", "vrptw")
_STARTUP_SECONDS = 10.0
_TWO_CORE_SECONDS = 60.0

_data = click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
_suites = click.option("--suite", "suites", multiple=True, type=click.Choice(list(SECONDS)))
_words = click.option(
    "--instance", "words", multiple=True, metavar="TEXT", help="Part of an instance's name."
)
_cores = click.option("--cores", type=_COUNT, default=usable_cores())


def _balance(default: float) -> Callable[..., Any]:
    return click.option(
        "--balance-time-limit", "balance", type=click.FloatRange(min=0), default=default
    )


@click.group(context_settings={"show_default": True})
def main() -> None:
    """Measure ghhc. Options that narrow a part may be repeated."""


def _part(name: str, seeds: int = 1) -> Callable[[Callable[..., None]], click.Command]:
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


def _run(jobs: Sequence[Job], write: Callable[[Ledger], str], at_once: int = 1) -> None:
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


def _require(*modules: str) -> None:
    if absent := [module for module in modules if find_spec(module) is None]:
        raise click.UsageError(f"{absent[0]} is not installed. Run: pip install -e '.[peers]'")


def _chosen(cases: Sequence[Case], suites: Sequence[str], words: Sequence[str]) -> list[Case]:
    try:
        return narrowed(cases, suites, words)
    except LookupError as error:
        raise click.UsageError(str(error)) from None


@_part("compare")
@_data
@_suites
@_words
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    type=click.Choice(compare.SOLVERS),
    default=compare.USUAL_SOLVERS,
    help=f"{compare.PAPER_BY_GENERATIONS} also stops after the paper's generations.",
)
@_cores
@_balance(0.0)
def compare_command(
    data: Path,
    suites: Sequence[str],
    words: Sequence[str],
    solvers: Sequence[str],
    cores: int,
    balance: float,
    seeds: int,
    time_scale: float,
    **_: Any,
) -> None:
    """ghhc and its peers on the instances in DATA."""
    cases = find_cases(data)
    comparison = compare.Comparison(cores, time_scale, balance)
    jobs = comparison.jobs(_chosen(cases, suites, words), solvers, range(seeds))
    _require(*{job.key["solver"] for job in jobs} & {"ortools", "pyvrp"})
    _run(jobs, lambda ledger: write_comparison(ledger, cases))


@_part("large")
@click.option("--patients", "sizes", multiple=True, type=_PATIENTS, help="A week like the paper's.")
@click.option("--clients", "agencies", multiple=True, type=_CLIENTS, help="An agency.")
@_cores
@_balance(Options.balance_time_limit)
def large_command(
    sizes: Sequence[int],
    agencies: Sequence[int],
    cores: int,
    balance: float,
    output: Path,
    seeds: int,
    time_scale: float,
    **_: Any,
) -> None:
    """A generated week in 300 s, and an agency in 600 s. Both have 2,000 patients by default."""
    weeks = [(size, False) for size in sizes] + [(size, True) for size in agencies]
    jobs = []
    for seed in range(seeds):
        for week in weeks or [(TENFOLD, False), (TENFOLD, True)]:
            seconds = round(large.usual_seconds(*week) * time_scale, 3)
            options = {"time_limit": seconds, "balance_time_limit": balance}
            jobs.append(large.large_job(*week, options | {"seed": seed, "cpus": cores}, output))
    _run(jobs, large.write_large)


@_part("step-cost")
@click.option(
    "--patients", "sizes", multiple=True, type=_PATIENTS, default=[PAPER_PATIENTS, TENFOLD]
)
def step_cost_command(sizes: Sequence[int], seeds: int, time_scale: float, **_: Any) -> None:
    """A step of annealing at the paper's largest size and at ten times it."""
    warm_up, steps = round(20 * time_scale, 3), max(1, round(50_000 * time_scale))
    _run(step_cost.step_jobs(sizes, range(seeds), warm_up, steps), step_cost.write_step_cost)


@_part("agency-steps")
@click.option("--clients", "sizes", multiple=True, type=_CLIENTS, default=[PAPER_PATIENTS, TENFOLD])
def agency_steps_command(sizes: Sequence[int], seeds: int, time_scale: float, **_: Any) -> None:
    """A search step on a generated agency, and on one of ten times its size."""
    jobs = agency_steps.agency_step_jobs(sizes, range(seeds), time_scale)
    _run(jobs, agency_steps.write_agency_steps)


@_part("from-rota")
@_data
@_words
@_cores
def from_rota_command(
    data: Path, words: Sequence[str], cores: int, seeds: int, time_scale: float, **_: Any
) -> None:
    """`--start-from` an agency's rota, for 15 s. Large agencies are run only if named."""
    cases = _chosen(find_cases(data), ["agencies"], words)
    cases = [case for case in cases if words or case.clients < LARGE_AGENCY]
    seconds = round(targets.SECONDS_FROM_ROTA * time_scale, 3)
    _run(from_rota.rota_jobs(cases, range(seeds), seconds, cores), from_rota.write_from_rota)


@_part("waiting")
@_cores
@_balance(Options.balance_time_limit)
def waiting_command(cores: int, balance: float, seeds: int, time_scale: float, **_: Any) -> None:
    """The waiting on the bundled weekdays after 20 s, against a linear programme's least."""
    seconds = round(targets.WAITING_SECONDS * time_scale, 3)
    _run(waiting.waiting_jobs(range(seeds), seconds, cores, balance), waiting.write_waiting)


@_part("two-cores", seeds=5)
@_data
@_words
def two_cores_command(
    data: Path, words: Sequence[str], seeds: int, time_scale: float, **_: Any
) -> None:
    """Two cores for 60 s against one chain for 120 s, on cost alone."""
    cases = _chosen(find_cases(data), [], words or targets.ONE_CHAIN_INSTANCES)
    seconds = round(_TWO_CORE_SECONDS * time_scale, 3)
    _run(two_cores.two_core_jobs(cases, range(seeds), seconds), two_cores.write_two_cores)


@_part("startup")
@click.argument("instances", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--warm-only", is_flag=True, help="Leave out the first compile.")
@_balance(5.0)
def startup_command(
    instances: Sequence[Path],
    warm_only: bool,
    balance: float,
    seeds: int,
    time_scale: float,
    **_: Any,
) -> None:
    """The first compile, and the overhead of `ghhc solve` on INSTANCES or the example week."""
    seconds = round(_STARTUP_SECONDS * time_scale, 3)
    jobs = [
        startup.command_job(instance.resolve(), seconds, balance, seed)
        for seed in range(seeds)
        for instance in instances or [EXAMPLE_WEEK]
    ]
    _run(jobs if warm_only else [startup.compile_job(), *jobs], startup.write_startup)


@_part("ablation", seeds=3)
@_data
@_suites
@_words
@click.option("--patients", "sizes", multiple=True, type=_PATIENTS, help="A generated week.")
@click.option("--arm", "arms", multiple=True, type=click.Choice(list(ablation.ARMS)))
@click.option("--objective", type=click.Choice(OBJECTIVES), default="cost")
@_cores
def ablation_command(
    data: Path,
    suites: Sequence[str],
    words: Sequence[str],
    sizes: Sequence[int],
    arms: Sequence[str],
    objective: str,
    cores: int,
    output: Path,
    seeds: int,
    time_scale: float,
    **_: Any,
) -> None:
    """The search with one part changed, 30 s a run, on the largest instance of three suites."""
    cases = _chosen(find_cases(data), suites, words) if suites or words or not sizes else []
    if not words:
        cases = [case for case in cases if suites or case.suite in _ABLATION_SUITES]
        cases = list({case.suite: case for case in sorted(cases, key=lambda c: c.bytes)}.values())
    cases += [generated_case(patients, output) for patients in sizes]
    seconds = round(_ABLATION_SECONDS * time_scale, 3)
    arms = arms or list(ablation.ARMS)
    jobs = ablation.ablation_jobs(cases, arms, range(seeds), seconds, objective)
    _run(jobs, ablation.write_ablation, cores)
