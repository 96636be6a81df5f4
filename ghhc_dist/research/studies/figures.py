"""A study's means as a figure. It leaves pyplot, and so the caller's own figures, alone."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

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
from instances.generator import PAPER_SIZES

_COLOURS = ("#555555", "#0072b2", "#d55e00", "#009e73", "#cc79a7")
_MARKERS = "osD^v"


def draw(name: str, rows: Sequence[Row], path: Path) -> None:
    design, means = DESIGNS[name], Means(rows)
    across = 2 if len(design.drawn) == 4 else 3
    down = len(design.drawn) // across
    figure = Figure(figsize=(11, 0.8 + 3 * down), layout="constrained")
    figure.suptitle(design.title, fontweight="bold")
    for number, measure in enumerate(design.drawn, 1):
        axes = figure.add_subplot(down, across, number)
        if name == "grid":
            _heat_map(axes, means, measure)
        else:
            _lines(axes, design, means, measure)
    if name != "grid":
        axes = figure.axes[0]
        if len(means.fully_served) < len(means.instances):
            axes.plot([], [], "o", color="black", mfc="white", label="hollow: cares left out")
        figure.legend(
            *axes.get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False
        )
    figure.savefig(path, format="png", dpi=90)


def _lines(axes: Axes, design: Design, means: Means, measure: Measure) -> None:
    sizes, base = list(means.instances), means.arms[0]
    is_travel = measure in (KM, CO2)
    is_change = design.relative and is_travel
    across = np.array(sizes if design.relative else [PAPER_SIZES[size - 1][1] for size in sizes])
    for arm, colour, marker in zip(means.arms, cycle(_COLOURS), cycle(_MARKERS)):
        if is_change:
            values = np.array([means.change(size, arm, measure.column, base) for size in sizes])
        else:
            values = np.array([means.of(size, arm, measure.column) for size in sizes], dtype=float)
        axes.plot(across, values, color=colour, marker=marker, ms=5, lw=1, label=arm)
        if is_travel:
            judged = (arm, base) if is_change else (arm,)
            short = [not all(means.serves_all(size, one) for one in judged) for size in sizes]
            axes.plot(across[short], values[short], marker, color=colour, mfc="white", ms=5)
    axes.set_title(f"{measure.title}, against '{base}'" if is_change else measure.title, size=10)
    axes.set_xlabel("instance" if design.relative else "cares a day")
    if design.relative:
        axes.set_xticks(sizes)
    if measure == UNSERVED:
        axes.set_ylim(top=max(1, axes.get_ylim()[1]))
    if is_change or measure.format.endswith("%"):
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", alpha=0.3)


def _heat_map(axes: Axes, means: Means, measure: Measure) -> None:
    values = np.array(
        [means.overall(arm, measure.column, PAPER_RATES) for arm in means.arms], dtype=float
    ).reshape(len(CROSSOVER_RATES), len(MUTATION_RATES))
    is_count = measure == UNSERVED
    reach = 1.6 * max(np.abs(np.nan_to_num(values)).max(), 1e-9)
    axes.imshow(values, cmap="RdBu_r", vmin=-reach, vmax=reach, origin="lower", aspect="auto")
    for (row, column), value in np.ndenumerate(values):
        text = "–" if np.isnan(value) else format(value, measure.format if is_count else "+.1%")
        axes.text(column, row, text, ha="center", va="center")
    axes.set_xticks(range(len(MUTATION_RATES)), list(map(str, MUTATION_RATES)))
    axes.set_yticks(range(len(CROSSOVER_RATES)), list(map(str, CROSSOVER_RATES)))
    axes.set(xlabel="mutation rate", ylabel="crossover rate")
    axes.set_title(measure.title + ("" if is_count else f", against {PAPER_RATES}"), size=10)
