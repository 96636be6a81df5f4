"""The instances of a batch, and the plans from which its jobs start."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ghhc_dist.errors import OptionError
from ghhc_dist.files.storage import Place, is_uri, label_of, place_of
from ghhc_dist.inputs.instance import Instance, PathLike, as_instance, read_place
from ghhc_dist.inputs.weeks import Week
from ghhc_dist.runs.result import Result
from instances.errors import refusal

Starts = Mapping[str, Result | PathLike] | Result | PathLike | None
"""One plan for every instance, in whose path `{instance}` stands for the name, or one for each."""


class Source(NamedTuple):
    name: str
    label: str
    """Where it is; empty for an instance in memory."""
    load: Callable[[], Instance]

    def start(self, given: Starts, command: str) -> Result | PathLike | None:
        """With none given, `improve` takes the rota that lies beside the instance."""
        if isinstance(given, Mapping):
            given = given.get(self.name)
        elif isinstance(given, str | os.PathLike):
            given = os.fspath(given).replace("{instance}", self.name)
        if given is not None or command != "improve":
            return given
        if not self.label or is_uri(self.label):
            raise OptionError(f"improve needs a plan for {self.name}; give it as start_from")
        return f"{os.path.abspath(self.label).removesuffix('.xlsx')}.rota.csv"


def sources_of(instances: Any, week: Week | None) -> list[Source]:
    if isinstance(instances, Mapping):
        found = [
            Source(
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
                return [Source(it.name, it.label, partial(_read_match, it, week)) for it in matches]
        except OSError as error:
            raise refusal(label, f"cannot be listed: {error}") from error
        raise refusal(label, "matches nothing")
    return [Source(name, label, partial(as_instance, location, week))]


def _read_match(place: Place, week: Week | None) -> Instance:
    return read_place(place, dated=week is not None).in_week(week)
