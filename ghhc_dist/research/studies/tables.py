"""A study's means as Markdown."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ghhc_dist.research.studies.designs import (
    CO2,
    CROSSOVER_RATES,
    DESIGNS,
    KM,
    MUTATION_RATES,
    PAPER_RATES,
    UNSERVED,
    Design,
    Measure,
)
from ghhc_dist.research.studies.means import Means
from ghhc_dist.runs.schemas import Row

MISSING = "–"


def markdown(name: str, rows: Sequence[Row]) -> str:
    design, means, first = DESIGNS[name], Means(rows), rows[0]
    variants = ", ".join(dict.fromkeys(row["variant"] for row in rows))
    method = (
        f"Preset {first['preset']}; variants {variants}; generations {first['generations']}; "
        f"population {first['population'] or 'as the preset has it'}; "
        f"seeds {len({row['seed'] for row in rows})}. Each figure is a mean over runs. "
        "Brackets hold unserved care-days: a plan that leaves cares out is short for that reason."
    )
    if name == "grid":
        sections = [*(_grid(means, measure) for measure in design.drawn), _best_rates(means)]
    else:
        sections = [_by_instance(design, means, measure) for measure in design.tabled]
    return "\n\n".join([f"# {design.title}", method, *sections]) + "\n"


def _by_instance(design: Design, means: Means, measure: Measure) -> str:
    lines = [
        [f"{size} {instance}", *(_cell(means, size, arm, measure) for arm in means.arms)]
        for size, instance in means.instances.items()
    ]
    if design.relative and measure in (KM, CO2) and means.fully_served:
        changes = (means.overall(arm, measure.column, means.arms[0]) for arm in means.arms[1:])
        label = f"mean change, {len(means.fully_served)} fully served"
        lines.append([label, "", *(_shown(change, "+.1%") for change in changes)])
    return _table(measure.title, ["instance", *means.arms], lines)


def _grid(means: Means, measure: Measure) -> str:
    title, form = measure.title, measure.format
    if measure != UNSERVED:
        title += f": change from {PAPER_RATES}, over {len(means.fully_served)} fully served"
        form = "+.1%"
    lines = [
        [str(crossover)]
        + [
            _shown(means.overall(f"{crossover}/{mutation}", measure.column, PAPER_RATES), form)
            for mutation in MUTATION_RATES
        ]
        for crossover in CROSSOVER_RATES
    ]
    return _table(title, ["crossover", *(f"mutation {rate}" for rate in MUTATION_RATES)], lines)


def _best_rates(means: Means) -> str:
    lines = []
    for size, instance in means.instances.items():
        ranks = {a: [means.of(size, a, m.column) or 0 for m in (UNSERVED, KM)] for a in means.arms}
        best = min(ranks, key=ranks.__getitem__)
        cells = (_cell(means, size, arm, KM) for arm in (best, PAPER_RATES))
        lines.append([f"{size} {instance}", best, *cells])
    header = ["instance", "crossover/mutation", "km", f"km at {PAPER_RATES}"]
    return _table("Best rates", header, lines)


def _cell(means: Means, size: int, arm: str, measure: Measure) -> str:
    text = _shown(means.of(size, arm, measure.column), measure.format)
    if measure in (KM, CO2) and not means.serves_all(size, arm):
        text += f" ({means.of(size, arm, UNSERVED.column):{UNSERVED.format}})"
    return text


def _shown(value: float | None, form: str) -> str:
    return MISSING if value is None else format(value, form)


def _table(title: str, header: list[str], lines: Iterable[list[str]]) -> str:
    grid = [header, *lines]
    widths = [max(3, *map(len, column)) for column in zip(*grid, strict=True)]
    grid.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    padded = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in grid)
    return "\n".join([f"## {title}", "", *(f"| {' | '.join(row)} |" for row in padded)])
