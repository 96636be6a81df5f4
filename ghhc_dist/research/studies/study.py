"""Runs what a study still lacks, and writes its Parquet, its table and its figure."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from cluster.backend import Failure
from cluster.opening import open_backend
from ghhc_dist.errors import OptionError, OutputError, SolveError
from ghhc_dist.files.drafts import replacing
from ghhc_dist.inputs.instance import PathLike
from ghhc_dist.research.measuring import METRICS, metric_rows
from ghhc_dist.research.studies.designs import DESIGNS, Design
from ghhc_dist.research.studies.figures import draw
from ghhc_dist.research.studies.tables import markdown
from ghhc_dist.research.studies.trial import (
    TRIALS_FOLDER,
    Trial,
    run_trial,
    store_outcome,
    stored_outcome,
)
from ghhc_dist.runs.schemas import Row
from ghhc_dist.solving.options import Options
from instances.generator import PAPER_SIZES, paper_name
from islands.settings import PAPER_GENERATIONS

FORMAT = {b"ghhc.study_format": b"1"}
PAPER_SEEDS = 5
_EVERY_SIZE = range(1, len(PAPER_SIZES) + 1)
_MAY_BE_NULL = {"population": pa.int64()} | dict.fromkeys(METRICS, pa.float64())


def study(
    name: str,
    output: PathLike,
    *,
    sizes: Sequence[int] = _EVERY_SIZE,
    seeds: int = PAPER_SEEDS,
    generations: int = PAPER_GENERATIONS,
    population: int | None = None,
    variants: Sequence[str] | None = None,
    preset: str | None = None,
    balance_time_limit: float = Options.balance_time_limit,
    backend: str = Options.backend,
    address: str | None = None,
    cpus: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> pa.Table:
    """Run a study, write NAME.parquet, NAME.md and NAME.png in `output`, and return its runs.

    The defaults are the paper's. Runs that the folder already holds, from any study, are reused.
    """
    if name not in DESIGNS:
        raise OptionError(f"the study must be one of {', '.join(DESIGNS)}, not {name!r}")
    if not sizes or not all(isinstance(size, int) and size in _EVERY_SIZE for size in sizes):
        raise OptionError(f"sizes must be whole numbers from 1 to {len(PAPER_SIZES)}")
    if not isinstance(seeds, int) or not 1 <= seeds <= 1000:
        raise OptionError(f"seeds must be a whole number from 1 to 1000, not {seeds!r}")
    design = DESIGNS[name]
    asked = Options(
        generations=generations,
        population=population,
        variants=design.variants if variants is None else variants,
        preset=design.preset if preset is None else preset,
        balance_time_limit=balance_time_limit,
        backend=backend,
        address=address,
        cpus=cpus,
    )
    if asked.own:
        raise OptionError("a study compares the paper's variants; try your own in a batch")
    trials = _trials(design, sorted(set(sizes)), seeds, asked)
    folder = _study_folder(Path(output))

    outcomes = _outcomes(trials, folder, asked, progress)
    rows = [{"arm": arm} | outcomes[trial] for arm, trial in trials]
    _add_metrics(rows, comparable=name in ("variants", "grid", "size"))

    table = pa.Table.from_pylist(rows)
    types = [(field.name, _MAY_BE_NULL.get(field.name, field.type)) for field in table.schema]
    table = table.cast(pa.schema(types, FORMAT))
    with replacing(folder / f"{name}.parquet") as draft:
        pq.write_table(table, draft)
    with replacing(folder / f"{name}.md") as draft:
        draft.write_text(markdown(name, rows), "utf-8")
    with replacing(folder / f"{name}.png") as draft:
        draw(name, rows, draft)
    return table


def _outcomes(
    trials: Sequence[tuple[str, Trial]],
    folder: Path,
    asked: Options,
    progress: Callable[[str], None] | None,
) -> dict[Trial, Row]:
    """Those that the folder lacks are run one to a core, and stored as they end."""
    known = {trial: row for _, trial in trials if (row := stored_outcome(trial, folder))}
    jobs = [
        ((number, arm, trial), (trial,))
        for number, (arm, trial) in enumerate(trials, 1)
        if trial not in known
    ]
    if not jobs:
        return known
    failures = []
    with (
        open_backend(asked.backend, cpus=asked.cpus, address=asked.address) as backend,
        closing(backend.run_jobs(run_trial, jobs)) as answers,
    ):
        for (number, arm, trial), answer in answers:
            name = f"Run {number} of {len(trials)}: {paper_name(trial.size)}, {arm}"
            if isinstance(answer, Failure):
                failures.append(f"{name}, failed ({answer.cause})")
                continue
            store_outcome(trial, answer, folder)
            known[trial] = answer
            if progress:
                progress(name)
    if failures:
        raise SolveError(f"{'. '.join(failures)}. The other runs are kept for the next try.")
    return known


def _trials(
    design: Design, sizes: Sequence[int], seeds: int, asked: Options
) -> list[tuple[str, Trial]]:
    """Seed by seed, so that a study that is cut short still holds whole seeds."""
    names = list(dict.fromkeys(map(str, asked.variants)))
    common = Trial(
        size=0,
        seed=0,
        variant="",
        generations=asked.generations or PAPER_GENERATIONS,
        population=asked.population,
        preset=asked.preset,
        balance_time_limit=asked.balance_time_limit if design.balanced else 0.0,
    )
    return [
        (arm, replace(common, size=size, seed=seed, variant=variant, **changes))
        for seed in range(seeds)
        for size in sizes
        for variant in ([",".join(names)] if design.as_islands else names)
        for arm, changes in (design.arms or {variant: {}}).items()
    ]


def _study_folder(folder: Path) -> Path:
    try:
        if folder.exists() and any(folder.iterdir()) and not (folder / TRIALS_FOLDER).is_dir():
            raise OutputError(f"{folder} is not empty and holds no study. Choose another folder.")
        (folder / TRIALS_FOLDER).mkdir(parents=True, exist_ok=True)
    except OutputError:
        raise
    except OSError as error:
        raise OutputError(f"{folder} cannot be written: {error.strerror or error}") from error
    return folder


def _add_metrics(rows: list[Row], comparable: bool) -> None:
    """Among the runs on each instance, if the arms leave the problem as it is."""
    for size in {row["size"] for row in rows}:
        runs = [row for row in rows if row["size"] == size]
        fronts = [list(zip(row["front_km"], row["front_co2_kg"], strict=True)) for row in runs]
        measured = metric_rows(fronts, [row["unserved"] for row in runs])
        for row, figures in zip(runs, measured, strict=True):
            row |= figures if comparable else dict.fromkeys(METRICS)
