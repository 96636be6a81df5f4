"""The command line of the benchmark."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from benchmarks import (
    ablation,
    agency_steps,
    compare,
    from_rota,
    improving,
    large,
    startup,
    step_cost,
    targets,
    two_cores,
    waiting,
)
from benchmarks.compare_page import write_comparison
from benchmarks.generated import PAPER_PATIENTS, TENFOLD, generated_case
from benchmarks.parts import (
    CLIENTS,
    PATIENTS,
    balance_option,
    chosen,
    cores_option,
    data_argument,
    part,
    require,
    run_part,
    suites_option,
    words_option,
)
from benchmarks.parts import main as main
from benchmarks.suites import LARGE_AGENCY, SECONDS, find_cases
from ghhc_dist.solving.options import ENDS, Options
from instances.examples import EXAMPLE_WEEK

_ABLATION_SECONDS = 30.0
_ABLATION_SUITES = ("hhcrsp", "weeks", "vrptw")
_STARTUP_SECONDS = 10.0
_TWO_CORE_SECONDS = 60.0


@part("compare")
@data_argument
@suites_option
@words_option
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    type=click.Choice(compare.SOLVERS),
    default=compare.USUAL_SOLVERS,
    help=f"{compare.PAPER_BY_GENERATIONS} also stops after the paper's generations.",
)
@cores_option
@balance_option(0.0)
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
    jobs = comparison.jobs(chosen(cases, suites, words), solvers, range(seeds))
    require(*{job.key["solver"] for job in jobs} & {"ortools", "pyvrp"})
    run_part(jobs, lambda ledger: write_comparison(ledger, cases))


@part("large")
@click.option("--patients", "sizes", multiple=True, type=PATIENTS, help="A week like the paper's.")
@click.option("--clients", "agencies", multiple=True, type=CLIENTS, help="An agency.")
@cores_option
@balance_option(Options.balance_time_limit)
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
    run_part(jobs, large.write_large)


@part("step-cost")
@click.option(
    "--patients", "sizes", multiple=True, type=PATIENTS, default=[PAPER_PATIENTS, TENFOLD]
)
def step_cost_command(sizes: Sequence[int], seeds: int, time_scale: float, **_: Any) -> None:
    """A step of annealing at the paper's largest size and at ten times it."""
    warm_up, steps = round(20 * time_scale, 3), max(1, round(50_000 * time_scale))
    run_part(step_cost.step_jobs(sizes, range(seeds), warm_up, steps), step_cost.write_step_cost)


@part("agency-steps")
@click.option("--clients", "sizes", multiple=True, type=CLIENTS, default=[PAPER_PATIENTS, TENFOLD])
def agency_steps_command(sizes: Sequence[int], seeds: int, time_scale: float, **_: Any) -> None:
    """A search step on a generated agency, and on one of ten times its size."""
    jobs = agency_steps.agency_step_jobs(sizes, range(seeds), time_scale)
    run_part(jobs, agency_steps.write_agency_steps)


@part("improve")
@data_argument
@words_option
@click.option("--clients", "sizes", multiple=True, type=CLIENTS, help="Also a generated agency.")
@cores_option
def improve_command(
    data: Path,
    words: Sequence[str],
    sizes: Sequence[int],
    cores: int,
    output: Path,
    seeds: int,
    time_scale: float,
    **_: Any,
) -> None:
    """`ghhc improve` on each agency's rota, under both kinds of pay."""
    generated = [case for size in sizes for case in improving.generated_cases(size, output)]
    cases = chosen([*find_cases(data), *generated], improving.SUITES, words)
    jobs = improving.improving_jobs(cases, range(seeds), time_scale, cores)
    run_part(jobs, improving.write_improving)


@part("from-rota")
@data_argument
@words_option
@cores_option
def from_rota_command(
    data: Path, words: Sequence[str], cores: int, seeds: int, time_scale: float, **_: Any
) -> None:
    """`--start-from` an agency's rota, for 15 s. Large agencies are run only if named."""
    cases = chosen(find_cases(data), ["agencies"], words)
    cases = [case for case in cases if words or case.clients < LARGE_AGENCY]
    seconds = round(targets.SECONDS_FROM_ROTA * time_scale, 3)
    run_part(from_rota.rota_jobs(cases, range(seeds), seconds, cores), from_rota.write_from_rota)


@part("waiting")
@cores_option
@balance_option(Options.balance_time_limit)
def waiting_command(cores: int, balance: float, seeds: int, time_scale: float, **_: Any) -> None:
    """The waiting on the bundled weekdays after 20 s, against a linear programme's least."""
    seconds = round(targets.WAITING_SECONDS * time_scale, 3)
    run_part(waiting.waiting_jobs(range(seeds), seconds, cores, balance), waiting.write_waiting)


@part("two-cores", seeds=5)
@data_argument
@words_option
def two_cores_command(
    data: Path, words: Sequence[str], seeds: int, time_scale: float, **_: Any
) -> None:
    """Two cores for 60 s against one chain for 120 s, on cost alone."""
    cases = chosen(
        find_cases(data),
        [s for s in SECONDS if s not in ("real-pay", "three-faces")],
        words or targets.ONE_CHAIN_INSTANCES,
    )
    seconds = round(_TWO_CORE_SECONDS * time_scale, 3)
    run_part(two_cores.two_core_jobs(cases, range(seeds), seconds), two_cores.write_two_cores)


@part("startup")
@click.argument("instances", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--warm-only", is_flag=True, help="Leave out the first compile.")
@balance_option(5.0)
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
    run_part(jobs if warm_only else [startup.compile_job(), *jobs], startup.write_startup)


@part("ablation", seeds=3)
@data_argument
@suites_option
@words_option
@click.option("--patients", "sizes", multiple=True, type=PATIENTS, help="A generated week.")
@click.option("--arm", "arms", multiple=True, type=click.Choice(list(ablation.ARMS)))
@click.option("--objective", type=click.Choice(ENDS), default="cost")
@cores_option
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
    cases = chosen(find_cases(data), suites, words) if suites or words or not sizes else []
    if not words:
        cases = [case for case in cases if suites or case.suite in _ABLATION_SUITES]
        cases = list({case.suite: case for case in sorted(cases, key=lambda c: c.bytes)}.values())
    cases += [generated_case(patients, output) for patients in sizes]
    seconds = round(_ABLATION_SECONDS * time_scale, 3)
    arms = arms or list(ablation.ARMS)
    jobs = ablation.ablation_jobs(cases, arms, range(seeds), seconds, objective)
    run_part(jobs, ablation.write_ablation, cores)
