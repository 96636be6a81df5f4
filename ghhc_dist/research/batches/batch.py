"""`batch`: instances × seeds × factors."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from cluster.backend import Failure, Job
from cluster.opening import open_backend
from ghhc_dist.adopting.adopt import adopt
from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import Instance, PathLike, as_stored
from ghhc_dist.inputs.weeks import Week, monday_named
from ghhc_dist.research.batches.dataset import Dataset
from ghhc_dist.research.batches.factors import Factor, edited, factors_of, warn_of_overrides
from ghhc_dist.research.batches.jobs import Trial, run_job, trials
from ghhc_dist.research.batches.sources import Source, Starts, sources_of
from ghhc_dist.research.batches.summary import JOB, OUTCOMES, figures_of, summary_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row
from ghhc_dist.solving.options import Options, chosen_options
from instances.errors import InputError
from instances.io.formats.variants import other_readings
from instances.io.storage.fingerprint import fingerprint


def batch(
    instances: Iterable[PathLike] | Mapping[str, Instance | PathLike] | PathLike,
    output: PathLike,
    options: Options | None = None,
    *,
    seeds: Iterable[int] | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    job: str = "solve",
    start_from: Starts = None,
    week: Week | None = None,
    progress: Callable[[Row, int], None] | None = None,
    **changes: Any,
) -> pa.Table:
    """Solve, or improve, every instance with every seed and every combination of `vary`.

    A key of `vary` is an option, `settings.KEY`, `TABLE.COLUMN`, `hire.CAREGIVER` or `job`.
    Jobs that the dataset in `output` already has are skipped, and one that fails stops no other.
    Returns a row for each job. `progress` gets each row as it is known, and the number of jobs.
    """
    given = chosen_options(options, changes)
    shared, factors = Options(**given), factors_of(vary or {})
    planned = trials(job, given, [shared.seed] if seeds is None else seeds, factors)
    sources = sources_of(instances, None if week is None else monday_named(week))
    _refuse_misfits(sources, planned, factors)
    sweep = _Sweep(Dataset(output, factors), planned, start_from, len(sources), progress)

    jobs = chain.from_iterable(map(sweep.jobs_of, sources))
    if first := next(jobs, None):  # with nothing to do, Ray need not start
        with (
            open_backend(shared.backend, cpus=shared.cpus, address=shared.address) as backend,
            closing(backend.run_jobs(run_job, chain([first], jobs))) as answers,
        ):
            for row, answer in answers:
                sweep.take(row, answer)
    return sweep.outcomes(factors)


def _refuse_misfits(
    sources: Sequence[Source], planned: Sequence[Trial], factors: Sequence[Factor]
) -> None:
    """A value that an instance cannot have is a fault of the sweep, and not of one job."""
    edits = {repr(trial.edits): trial.edits for trial in planned if trial.edits}
    for source in sources if edits else ():
        try:
            instance = source.load()
        except Exception:  # its jobs will fail, and say why
            continue
        warn_of_overrides(source.name, instance, factors)
        for values in edits.values():
            try:
                edited(instance, values)
            except (InputError, OptionError) as error:
                setting = " ".join(f"{name}={value}" for name, value in values.items())
                raise OptionError(f"{source.name} cannot have {setting}: {error}") from None


class _Sweep:
    def __init__(
        self,
        dataset: Dataset,
        planned: Sequence[Trial],
        starts: Starts,
        instances: int,
        progress: Callable[[Row, int], None] | None,
    ) -> None:
        self._dataset, self._planned, self._starts = dataset, planned, starts
        self._progress, self._total = progress, instances * len(planned)
        self._seen = set(dataset.done)
        self._figures: dict[str, Row] = {}
        self._rows: list[Row] = []

    def jobs_of(self, source: Source) -> Iterator[Job]:
        """Those still to do. An instance is read only when its turn comes."""
        inputs: dict[str, tuple[Instance, Result | None] | str] = {}
        for trial in self._planned:
            row = {"instance": source.name, "source": source.label, "seed": trial.options.seed}
            row |= {"setting": trial.setting, **trial.levels}
            if (key := repr([trial.command, trial.edits])) not in inputs:
                inputs[key] = self._inputs(source, trial)
            if isinstance(found := inputs[key], str):
                self._note(row, "failed", error=found)
                continue
            instance, start = found
            self._dataset.keep_instance(instance)
            row["job"] = name = trial.job_name(source.name, instance.fingerprint, start)
            if name in self._seen:
                self._note(row, "skipped")
            else:
                self._seen.add(name)
                yield row, (instance, trial, start)

    def take(self, row: Row, answer: Mapping[str, pa.Table] | Failure) -> None:
        if isinstance(answer, Failure):
            self._note(row, "failed", error=answer.cause)
        else:
            self._dataset.add(row, answer)
            self._figures[row["job"]] = figures_of(answer["front"])
            self._note(row, "done", **self._figures[row["job"]])

    def outcomes(self, factors: Sequence[Factor]) -> pa.Table:
        """It also leaves the failures and the means of this call in the dataset."""
        if factors:
            self._dataset.widen()
        columns = {factor.column: factor.type for factor in factors}
        rows = [self._figures_of(row) | row for row in self._rows]
        rows.sort(key=lambda row: (row["instance"], row["source"], row["setting"], row["seed"]))
        outcomes = pa.Table.from_pylist(rows, pa.schema(OUTCOMES | columns))
        failures = outcomes.filter(pc.field("status") == "failed")
        self._dataset.note("failures", failures.select([*JOB, "error", *columns]))
        self._dataset.note("summary", summary_of(outcomes))
        return outcomes

    def _figures_of(self, row: Row) -> Row:
        job = row.get("job", "")
        if job in self._dataset.done and (front := self._dataset.front_of(job)):
            return figures_of(front)
        return self._figures.get(job, {})

    def _inputs(self, source: Source, trial: Trial) -> tuple[Instance, Result | None] | str:
        """The instance and the starting plan, or why they cannot be had."""
        try:
            instance = self._as_begun(replace(source.load(), source=None), source.name)
            instance = edited(instance, trial.edits)
            plan = source.start(self._starts, trial.command)
            return instance, None if plan is None else adopt(instance, plan, allow_breaches=True)
        except Exception as error:
            return str(error) if isinstance(error, InputError | OptionError) else repr(error)

    def _as_begun(self, instance: Instance, name: str) -> Instance:
        """A benchmark file is read as it was for the jobs that the dataset already has."""
        others = (fingerprint(problem) for problem, _ in other_readings(instance.problem))
        for digest in chain([instance.fingerprint], others) if self._seen else ():
            if any(trial.job_name(name, digest) in self._seen for trial in self._planned):
                return as_stored(instance, digest)
        return instance

    def _note(self, row: Row, status: str, **more: Any) -> None:
        self._rows.append(row | {"status": status, **more})
        if self._progress:
            self._progress(self._rows[-1], self._total)
