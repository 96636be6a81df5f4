"""One job of a batch: its options, its name and its tables."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import pyarrow as pa

from ghhc_dist.errors import OptionError
from ghhc_dist.improving.improve import improve
from ghhc_dist.inputs.instance import Instance
from ghhc_dist.research.batches.factors import Factor, as_cell, checked_job, listed
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import ALL_SCHEMAS
from ghhc_dist.solving.options import Options, unusual_options
from ghhc_dist.solving.pipeline import solve


@dataclass(frozen=True)
class Trial:
    """What one job does, for any instance."""

    command: str
    options: Options
    edits: Mapping[str, Any]
    """The values of the factors that change the instance."""
    levels: Mapping[str, Any]
    """The value of each factor, by its column."""

    @property
    def setting(self) -> str:
        """As in `objective=cost preset=paper`."""
        return " ".join(f"{name}={_text(value)}" for name, value in self.levels.items())

    def job_name(self, instance: str, fingerprint: str, start: Result | None = None) -> str:
        """Defaults are left out of the hash, so that a new option renames no finished job."""
        asked: list[Any] = [instance, fingerprint, unusual_options(self.options)]
        if self.edits or start:
            visits = start.visits.select(_PLAN_COLUMNS).to_pylist() if start else []
            asked += [self.command, self.edits, sorted(list(row.values()) for row in visits)]
        digest = hashlib.sha256(json.dumps(asked, sort_keys=True).encode()).hexdigest()
        word = re.sub(r"[^A-Za-z0-9]+", "_", instance)[:40]
        return f"{word}-seed{self.options.seed}-{digest[:12]}"


_PLAN_COLUMNS = ["day", "caregiver_id", "care_id", "start"]


def trials(
    job: str, given: Mapping[str, Any], seeds: Iterable[int], factors: Sequence[Factor]
) -> list[Trial]:
    """Every combination once, each set to run on one core."""
    found: dict[tuple[int, str], Trial] = {}
    for seed, *values in product(listed("seeds", seeds), *(factor.values for factor in factors)):
        varied = {factor.name: value for factor, value in zip(factors, values, strict=True)}
        edits = {
            factor.name: varied.pop(factor.name) for factor in factors if factor.edits_instance
        }
        command = checked_job(varied.pop("job", job))
        here = {"seed": seed, "backend": "inline", "address": None, "cpus": None}
        options = Options(**{**given, **varied, **here})
        if command == "improve" and {"objective", "objectives"} & set(unusual_options(options)):
            raise OptionError("improve trades cost against changes; solve takes other objectives")
        known = edits | {"job": command} | {name: getattr(options, name) for name in varied}
        levels = {factor.column: as_cell(known[factor.name]) for factor in factors}
        trial = Trial(command, options, edits, levels)
        found.setdefault((options.seed, repr(levels)), trial)
    return list(found.values())


def run_job(instance: Instance, trial: Trial, start: Result | None) -> dict[str, pa.Table]:
    """What a worker does. It reads and writes no file of the user's."""
    if start is None:
        result = solve(instance, trial.options)
    elif trial.command == "improve":
        result = improve(instance, start, trial.options)
    else:
        result = solve(instance, trial.options, start_from=start)
    if result.ended == "interrupted":
        raise KeyboardInterrupt
    tables = {name: getattr(result, name) for name in ALL_SCHEMAS}
    return {name: table for name, table in tables.items() if table is not None}


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return value if isinstance(value, str) else str(value).lower()
