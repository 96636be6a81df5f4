"""`batch`: instances × seeds × options."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa

from cluster.backend import Failure
from cluster.opening import open_backend
from ghhc_dist.errors import OptionError
from ghhc_dist.files.storage import Place, is_uri, label_of, place_of
from ghhc_dist.inputs.instance import Instance, PathLike, as_instance, read_place
from ghhc_dist.inputs.rereading import as_stored
from ghhc_dist.inputs.weeks import Week, monday_named
from ghhc_dist.research.batches.dataset import Dataset
from ghhc_dist.research.batches.jobs import Trial, labelled, run_job, trials
from ghhc_dist.runs.schemas import Row
from ghhc_dist.runs.tables import required_unserved
from ghhc_dist.solving.options import Options, chosen_options
from instances.errors import InputError, refusal
from instances.io.formats.variants import other_readings
from instances.io.storage.fingerprint import fingerprint

_TEXT, _WHOLE = pa.string(), pa.int64()
OUTCOMES = pa.schema(
    {
        "job": _TEXT,
        "instance": _TEXT,
        "source": _TEXT,
        "seed": _WHOLE,
        "setting": _TEXT,
        "status": _TEXT,
        "unserved": _WHOLE,
        "error": _TEXT,
    }
)

Source = tuple[str, str, Callable[[], Instance]]
"""An instance's name, where it is, and how to read it."""


def batch(
    instances: Iterable[PathLike] | Mapping[str, Instance | PathLike] | PathLike,
    output: PathLike,
    options: Options | None = None,
    *,
    seeds: Iterable[int] | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    week: Week | None = None,
    progress: Callable[[Row, int], None] | None = None,
    **changes: Any,
) -> pa.Table:
    """Solve every instance with every seed and every combination of the values in `vary`.

    Jobs that the dataset in `output` already has are skipped, and one that fails stops no other.
    Returns a row for each job. `progress` gets each row as it is known, and the number of jobs.
    """
    given = chosen_options(options, changes)
    shared = Options(**given)
    planned = trials(given, [shared.seed] if seeds is None else seeds, vary or {})
    sources = _sources(instances, None if week is None else monday_named(week))
    dataset = Dataset(output)
    rows: list[Row] = []

    def note(row: Row, status: str, **more: Any) -> None:
        rows.append(row | {"status": status, **more})
        if progress:
            progress(rows[-1], len(sources) * len(planned))

    jobs = _jobs(sources, planned, set(dataset.done), note)
    if first := next(jobs, None):  # with nothing to do, Ray need not start
        with (
            open_backend(shared.backend, cpus=shared.cpus, address=shared.address) as backend,
            closing(backend.run_jobs(run_job, chain([first], jobs))) as answers,
        ):
            for row, answer in answers:
                if isinstance(answer, Failure):
                    note(row, "failed", error=answer.cause)
                    continue
                labels = {name: row[name] for name in ("instance", "seed", "setting")}
                tables = {name: labelled(table, labels) for name, table in answer.items()}
                tables["run"] = labelled(tables["run"], {"source": row["source"]})
                dataset.add(row["job"], tables)
                note(row, "done", unserved=required_unserved(answer["front"]))
    rows.sort(key=lambda row: (row["instance"], row["source"], row["setting"], row["seed"]))
    failed = [row for row in rows if row["status"] == "failed"]
    dataset.note_failures(pa.Table.from_pylist(failed, OUTCOMES).drop(["status", "unserved"]))
    return pa.Table.from_pylist(rows, OUTCOMES)


def _jobs(
    sources: Sequence[Source], planned: Sequence[Trial], seen: set[str], note: Callable[..., None]
) -> Iterator[tuple[Row, tuple[Instance, Options]]]:
    """The jobs still to do. An instance is read only when its turn comes."""
    for name, source, load in sources:
        instance, error = None, ""
        try:
            instance = _as_begun(replace(load(), source=None), name, planned, seen)
        except Exception as failure:
            error = str(failure) if isinstance(failure, InputError) else repr(failure)
        for trial in planned:
            row: Row = {"instance": name, "source": source, "setting": trial.setting}
            row["seed"] = trial.options.seed
            if instance is None:
                note(row, "failed", error=error)
                continue
            row["job"] = trial.job_name(name, instance.fingerprint)
            if row["job"] in seen:
                note(row, "skipped")
            else:
                seen.add(row["job"])
                yield row, (instance, trial.options)


def _as_begun(instance: Instance, name: str, planned: Sequence[Trial], done: set[str]) -> Instance:
    """A benchmark file is read as it was for the jobs that the dataset already has."""
    others = (fingerprint(problem) for problem, _ in other_readings(instance.problem))
    for digest in chain([instance.fingerprint], others) if done else ():
        if any(trial.job_name(name, digest) in done for trial in planned):
            return as_stored(instance, digest)
    return instance


def _sources(instances: Any, week: Week | None) -> list[Source]:
    if isinstance(instances, Mapping):
        found: list[Source] = [
            (
                str(name),
                "" if isinstance(it, Instance) else label_of(it),
                partial(as_instance, it, week),
            )
            for name, it in instances.items()
        ]
    else:
        locations = [instances] if isinstance(instances, str | os.PathLike) else instances
        found = [source for location in locations for source in _expanded(location, week)]
    if not found:
        raise OptionError("a batch needs at least one instance")
    return found


def _expanded(location: PathLike, week: Week | None) -> list[Source]:
    if not isinstance(location, str | os.PathLike):
        raise OptionError("instances must be paths, or a dict from a name to each instance")
    label = label_of(location)
    name = Path(label if is_uri(location) else os.path.abspath(label)).name
    if "*" in name:
        try:
            if matches := place_of(location).matches():
                return [(it.name, it.label, partial(_read_match, it, week)) for it in matches]
        except OSError as error:
            raise refusal(label, f"cannot be listed: {error}") from error
        raise refusal(label, "matches nothing")
    return [(name, label, partial(as_instance, location, week))]


def _read_match(place: Place, week: Week | None) -> Instance:
    return read_place(place, dated=week is not None).in_week(week)
