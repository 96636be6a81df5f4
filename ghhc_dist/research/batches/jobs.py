"""One solve of a batch: its options, its name and its tables."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import pyarrow as pa

from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import Instance
from ghhc_dist.runs.schemas import SCHEMAS
from ghhc_dist.solving.options import MACHINE_OPTIONS, Options, chosen_options, unusual_options
from ghhc_dist.solving.pipeline import solve


@dataclass(frozen=True)
class Trial:
    """The options of one job, for any instance."""

    options: Options
    setting: str
    """The varied options, as in `objective=cost preset=paper`."""

    def job_name(self, instance: str, fingerprint: str) -> str:
        """Defaults are left out of the hash, so that a new option renames no finished job."""
        asked = json.dumps([instance, fingerprint, unusual_options(self.options)], sort_keys=True)
        word = re.sub(r"[^A-Za-z0-9]+", "_", instance)[:40]
        return f"{word}-seed{self.options.seed}-{hashlib.sha256(asked.encode()).hexdigest()[:12]}"


def trials(
    given: Mapping[str, Any], seeds: Iterable[int], vary: Mapping[str, Iterable[Any]]
) -> list[Trial]:
    """Every combination once, each set to run on one core."""
    names, lists = sorted(vary), []
    chosen_options(None, vary)
    for name in names:
        if name in (*MACHINE_OPTIONS, "seed"):
            raise OptionError(f"{name} cannot be varied{'; give seeds' * (name == 'seed')}")
        lists.append(_values(name, vary[name]))
    found: dict[Options, Trial] = {}
    for seed, *values in product(_values("seeds", seeds), *lists):
        varied = dict(zip(names, values, strict=True))
        here = {"seed": seed, "backend": "inline", "address": None, "cpus": None}
        options = Options(**{**given, **varied, **here})
        setting = " ".join(f"{name}={_text(getattr(options, name))}" for name in names)
        found.setdefault(options, Trial(options, setting))
    return list(found.values())


def run_job(instance: Instance, options: Options) -> dict[str, pa.Table]:
    """What a worker does. It reads and writes no file of the user's."""
    result = solve(instance, options)
    if result.ended == "interrupted":
        raise KeyboardInterrupt
    return {name: getattr(result, name) for name in SCHEMAS}


def labelled(table: pa.Table, labels: Mapping[str, Any]) -> pa.Table:
    for name, value in reversed(list(labels.items())):
        if name not in table.column_names:
            table = table.add_column(0, name, pa.repeat(value, table.num_rows))
    return table


def _values(name: str, given: object) -> list[Any]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if not values:
        raise OptionError(f"{name} must be a list of at least one value, not {given!r}")
    return values


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return ";".join(value)
    return f"{value:g}" if isinstance(value, float) else str(value).lower()
