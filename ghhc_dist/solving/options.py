"""What a solve is asked to do."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from math import inf, isfinite
from numbers import Integral, Real
from typing import Any

from cluster import BACKENDS
from ghhc_dist.errors import OptionError
from ghhc_dist.solving.own_functions import Own, Variant, own_function, own_variant, without_digests
from instances.rules.objectives import FIRST_AXES, OBJECTIVES, USUAL_AXES, Axes
from islands.settings import PAPER_GENERATIONS, VARIANT_NAMES, SearchSettings

ENDS = ("both", *FIRST_AXES)
PRESETS = ("default", "paper")
DEFAULT_TIME_LIMIT = 60.0
MACHINE_OPTIONS = ("backend", "address", "cpus")
"""They say where the work runs, and not what it is."""

_OWN_ROLES = ("mutation", "crossover", "topology")
_WHOLE_NUMBERS = {
    "generations": (1, 10**9),
    "seed": (0, 2**63 - 1),
    "islands": (1, 4096),
    "cpus": (1, 4096),
    "cores": (1, 2**20),
    "max_changes": (0, 10**9),
    "max_new_faces": (0, 10**9),
    "population": (4, 100_000),
}
_NUMBERS = {
    "time_limit": (0, inf),
    "balance_time_limit": (0, inf),
    "crossover_rate": (0, 1),
    "mutation_rate": (0, 1),
    "annealing_share": (0, 1),
    "keep_hours": (0, 1),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """Options of `solve`. A value that cannot be used raises `OptionError`.

    Attributes:
        time_limit: Seconds of stage-1 search. With neither limit set, the search lasts 60
            seconds, or 120 generations under the paper's preset.
        generations: Generations on each island. With both limits, the first one reached counts.
        seed: With `generations` alone, the same seed gives the same routes.
        objective: "both" for the whole front, "cost" or "co2" for one end of it.
        preset: "default", or "paper" for the paper's operators and settings on each island.
        continuity: False drops the limit on caregivers for a patient, teams and learning.
        islands: By default one for each variant, and in a timed run at least one for each core.
        variants: The NSGA-II variants, which the islands take in turn: names, or `Variant`s.
        cpus: Cores for a Ray that ghhc starts itself; by default all.
        balance_time_limit: Seconds of stage 2 for all plans together; 0 skips it.
        backend: "ray", or "inline" to stay in this process.
        address: A running Ray cluster to join.
        population: Individuals on each island; by default the preset's.
        crossover_rate: Chance that two parents are crossed.
        mutation_rate: Chance that an offspring is mutated.
        migration: Whether islands pass plans to each other.
        objectives: The two axes of the front: "cost" or "co2", and then another of those or
            "faces", "imbalance" or "changes".
        breeding: False leaves annealing to itself, with no generation of NSGA-II.
        annealing_share: Of the time, what the chains get; the rest is NSGA-II's. By default it
            suits the instance.
        split: Whether one plan is cut into parts for the cores; by default, if it is large.
        cores: The most cores that the search keeps busy; by default all that the backend has.
        max_changes: For `improve`: the most cares that change, beyond any mends. By default a
            tenth of the cares, and at least 10.
        keep_hours: With `keep_days_off` and `max_new_faces`, the guards of a search from a
            starting plan. Each takes the place of the instance's setting.
        mutation: Your own `mutation(plan, rng)`, in place of swap mutation.
        crossover: Your own `crossover(plan, other, rng)`, in place of block crossover.
        topology: Your own `topology(island, count)`: the islands whose migrants it takes.
    """

    time_limit: float | None = None
    generations: int | None = None
    seed: int = 0
    objective: str = "both"
    preset: str = "default"
    continuity: bool = True
    islands: int | None = None
    variants: Sequence[str | Variant] = VARIANT_NAMES
    cpus: int | None = None
    balance_time_limit: float = 15.0
    backend: str = "ray"
    address: str | None = None
    population: int | None = None
    crossover_rate: float = SearchSettings.crossover_rate
    mutation_rate: float = SearchSettings.mutation_rate
    migration: bool = True
    objectives: Sequence[str] = USUAL_AXES
    breeding: bool = True
    annealing_share: float | None = None
    split: bool | None = None
    cores: int | None = None
    max_changes: int | None = None
    keep_hours: float | None = None
    keep_days_off: bool | None = None
    max_new_faces: int | None = None
    mutation: Callable[..., Any] | None = None
    crossover: Callable[..., Any] | None = None
    topology: Callable[[int, int], Iterable[int]] | None = None

    def __new__(cls, **chosen: Any) -> Options:
        """Note which were chosen: on resuming, `seed=0` is not the same as no seed."""
        self = super().__new__(cls)
        vars(self)["_chosen"] = frozenset(chosen)
        return self

    def __post_init__(self) -> None:
        for name, (least, most) in (_WHOLE_NUMBERS | _NUMBERS).items():
            if getattr(self, name) is not None or getattr(Options, name) is not None:
                value = checked_number(
                    name, getattr(self, name), least, most, name in _WHOLE_NUMBERS
                )
                object.__setattr__(self, name, value)
        if self.time_limit == 0:
            raise OptionError("time_limit must be more than 0 seconds")
        _choose("objective", self.objective, ENDS)
        _choose("preset", self.preset, PRESETS)
        _choose("backend", self.backend, BACKENDS)
        _choose("continuity", self.continuity, (True, False))
        _choose("migration", self.migration, (True, False))
        _choose("breeding", self.breeding, (True, False))
        _choose("keep_days_off", self.keep_days_off, (True, False, None))
        _choose("split", self.split, (True, False, None))
        object.__setattr__(self, "objectives", _axes(self.objectives))
        if self.annealing_share == 0 and not self.breeding:
            raise OptionError("with annealing_share 0 and no breeding, nothing would search")
        object.__setattr__(self, "variants", _variants(self.variants))
        for role in _OWN_ROLES:
            object.__setattr__(self, role, own_function(role, getattr(self, role)))
        if self.address is not None and not (isinstance(self.address, str) and self.address):
            raise OptionError(f"address must be text such as HOST:PORT, not {self.address!r}")
        if self.address and self.backend != "ray":
            raise OptionError("address names a Ray cluster, so the backend must be ray")

    @property
    def own(self) -> list[Own]:
        """Internal: the user's own functions and variants."""
        chosen = [*self.variants, *(getattr(self, role) for role in _OWN_ROLES)]
        return [one for one in chosen if isinstance(one, Own)]


def chosen_options(options: Options | None, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords, and those fields that `options` was given."""
    defaults = asdict(Options())
    if unknown := sorted(set(changes) - set(defaults)):
        raise OptionError(f"{unknown[0]} is not an option; the options are {', '.join(defaults)}")
    if not isinstance(options, Options | None):
        raise OptionError(f"options must be an Options, not {options!r}; a folder goes in output=")
    chosen = vars(options)["_chosen"] if options else ()
    return {name: getattr(options, name) for name in defaults if name in chosen} | dict(changes)


def unusual_options(options: Options) -> dict[str, Any]:
    """Those that are not at their default."""
    defaults = asdict(Options())
    return {name: value for name, value in asdict(options).items() if value != defaults[name]}


def checked_axes(options: Options, has_start: bool) -> Axes:
    """Not part of `Options`' own check, since a resumed run inherits what it is not given."""
    first, second = options.objectives
    if options.objective not in ("both", first, second):
        raise OptionError(
            f"objective {options.objective} is no end of a front of {first} against {second}"
        )
    if second == "changes" and not has_start:
        raise OptionError(
            "the objective changes counts the cares that differ from a starting plan, and none is "
            "given. Name one with --start-from, or use ghhc improve."
        )
    return first, second


def search_settings(options: Options, cores: int) -> SearchSettings:
    """Settle what the options leave open."""
    time_limit, generations = options.time_limit, options.generations
    cores = min(cores, options.cores or cores)
    if time_limit is None and generations is None:
        if options.preset == "paper":
            generations = PAPER_GENERATIONS
        else:
            time_limit = DEFAULT_TIME_LIMIT
    # A run counted in generations must give the same plans on any machine.
    islands = max(len(options.variants), cores if generations is None else 1)
    return SearchSettings(
        time_limit=time_limit,
        generations=generations,
        seed=options.seed,
        objective=options.objective,
        preset=options.preset,
        variants=tuple(without_digests(options.variants)),
        islands=options.islands or islands,
        population=options.population,
        crossover_rate=options.crossover_rate,
        mutation_rate=options.mutation_rate,
        migration=options.migration,
        breeding=options.breeding,
        annealing_share=options.annealing_share,
        split=options.split,
        cores=cores,
    )


def checked_number(
    name: str, value: object, least: float, most: float, whole: bool = False
) -> float:
    if isinstance(value, Integral if whole else Real) and not isinstance(value, bool):
        number = int(value) if isinstance(value, Integral) and whole else float(value)
        if least <= number <= most and isfinite(number):
            return number
    span = f"from {least} to {most}" if isfinite(most) else f"of {least} or more"
    raise OptionError(f"{name} must be a {'whole ' * whole}number {span}, not {value!r}")


def _choose(name: str, value: object, choices: Sequence[object]) -> None:
    if value not in choices:
        raise OptionError(f"{name} must be one of {', '.join(map(str, choices))}, not {value!r}")


def _names(given: object) -> tuple[str, ...]:
    if isinstance(given, str):
        given = given.replace(",", " ").replace(";", " ").split()
    return tuple(given) if isinstance(given, Iterable) else ()


def _axes(given: object) -> tuple[str, ...]:
    names = _names(given)
    for name in names:
        _choose("each of objectives", name, list(OBJECTIVES))
    if len(set(names)) != 2 or len(names) != 2:
        raise OptionError(f"objectives must be two different ones, as in cost,faces, not {given!r}")
    _choose("the first of objectives", names[0], FIRST_AXES)
    return names


def _variants(given: object) -> tuple[object, ...]:
    variants = tuple(map(own_variant, _names([given] if isinstance(given, Variant) else given)))
    if not variants:
        raise OptionError(f"variants must name at least one of {', '.join(VARIANT_NAMES)}")
    for variant in variants:
        if not isinstance(variant, Own):
            _choose("each of variants", variant, VARIANT_NAMES)
    if len(set(without_digests(variants))) < len(set(variants)):
        raise OptionError("two different variants have the same name")
    return variants
