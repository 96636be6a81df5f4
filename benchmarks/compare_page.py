"""The tables and the plot of a comparison."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf
from statistics import fmean

from benchmarks.compare import PRODUCT, SOLVERS
from benchmarks.ledger import Ledger, Row
from benchmarks.page import MISSING, number, table, target_table, write_page
from benchmarks.plots import plot_convergence
from benchmarks.standings import Standings
from benchmarks.suites import SECONDS, Case
from benchmarks.targets import percent, suite_targets, work_targets

_NOTES = {
    "real-pay": "The agencies again, under pay rules, against the overhead of their rotas then.",
    "agencies": "Overhead is the cost less the care itself at the lowest wage. "
    "The widest gap is a share of the front's length.",
    "fronts": "The two ends of each front, against those of a known front.",
    "uhhc": "The benchmark's own cost, against its best published solution.",
    "hhcrsp": "Distance, lateness and worst lateness, added and divided by 3.",
    "weeks": "The two ends of each front, against the known plan. "
    "The widest gap is a share of the front's length.",
    "vrptw": "Distance, against the best known solution.",
    "three-faces": "The smaller agencies, with three faces, and six where a care takes two people.",
    "periodic": "Km, against the solution that comes with the instance.",
    "consistent": "One caregiver for each patient. The rule on arrival times is left out.",
}
_BY_THEMSELVES = {
    "three-faces": {"unserved": "unserved", "cost": "cheapest", "co2_kg": "greenest, kg CO2"},
    "consistent": {"unserved": "unserved", "km": "km", "km_and_care": "km and minutes of care"},
}
"""The figures of the suites whose instances have nothing to be set against."""
_ENDS = {
    "real-pay": {"overhead": "cheapest, overhead"},
    "agencies": {"overhead": "cheapest, overhead", "recommended_overhead": "recommended, overhead"},
    "fronts": {"cost": "cheapest", "co2_kg": "greenest, kg CO2"},
    "weeks": {"km": "shortest, km", "co2_kg": "greenest, kg CO2"},
}
_KNOWN = {"agencies": "rota", "real-pay": "rota", "fronts": "known front", "weeks": "known plan"}


def write_comparison(ledger: Ledger, cases: Sequence[Case]) -> str:
    suites = [Standings(suite, cases, ledger.rows) for suite in SECONDS]
    suites = [standings for standings in suites if standings.rows]
    own = [row for standings in suites for row in standings.rows if row["solver"] == PRODUCT]
    targets = [target for standings in suites for target in suite_targets(standings)]
    blocks = [target_table([*targets, *work_targets(own)])]
    for standings in suites:
        seeds = ", ".join(map(str, sorted({row["seed"] for row in standings.rows})))
        figures = _fronts if standings.has_fronts else _costs
        figures = _by_themselves if standings.suite in _BY_THEMSELVES else figures
        note = f"{_NOTES[standings.suite]} Means over seeds: {seeds}."
        blocks += [f"## {standings.suite}", note, figures(standings)]
    blocks += ["## Where ghhc's time goes", _work(own)]
    panels = {
        case.name: [row for row in standings.rows if row["instance"] == case.name]
        for standings in suites
        for case in standings.cases
    }
    plot_convergence(panels, "solver", SOLVERS, ledger.file("png"))
    return write_page(ledger, "ghhc and its peers", blocks)


def _label(standings: Standings, solver: str) -> str:
    return f"{solver}, {standings.seconds(solver)} s × {standings.budgets[solver][1]}"


def _cell(standings: Standings, case: Case, solver: str, column: str, form: str = ",.1f") -> str:
    if not standings.runs(case, solver):
        return MISSING
    figure, gap = standings.figure(case, solver, column), standings.gap(case, solver, column)
    return percent(gap) if figure == inf else f"{figure:{form}} ({percent(gap)})"


def _costs(standings: Standings) -> str:
    solvers = list(standings.budgets)
    form = ",.2f" if standings.suite == "hhcrsp" else ",.1f"
    rows = [
        [
            case.name,
            number(case.reference, form),
            *(_cell(standings, case, solver, "cost", form) for solver in solvers),
        ]
        for case in standings.cases
    ]
    means = (_mean_gap(standings.gaps(solver), len(standings.cases)) for solver in solvers)
    header = ["instance", "published", *(_label(standings, solver) for solver in solvers)]
    return table(header, [*rows, ["mean", "", *means]])


def _by_themselves(standings: Standings) -> str:
    columns = _BY_THEMSELVES[standings.suite]
    rows = (
        [case.name, *(number(_mean(standings.runs(case, PRODUCT), name)) for name in columns)]
        for case in standings.tried()
    )
    return table(["instance", *columns.values()], rows)


def _mean_gap(gaps: Sequence[float], everything: int) -> str:
    sound = [gap for gap in gaps if gap < inf]
    if not sound:
        return MISSING
    return percent(fmean(sound)) + f" ({len(sound)} of {everything})" * (len(sound) < everything)


def _fronts(standings: Standings) -> str:
    ends = _ENDS[standings.suite]

    def rows() -> Iterator[list[str]]:
        for case in standings.cases:
            if any(standings.runs(case, solver) for solver in standings.budgets):
                known = (number(case.yardstick(column)) for column in ends)
                yield [case.name, _KNOWN[standings.suite], *known, "", "", ""]
            for solver in standings.budgets:
                if runs := standings.runs(case, solver):
                    yield [
                        case.name,
                        _label(standings, solver),
                        *(_cell(standings, case, solver, column) for column in ends),
                        number(_mean(runs, "plans"), ".3g"),
                        number(_mean(runs, "plans_apart"), ".3g"),
                        number(_mean(runs, "widest_gap"), ".0%"),
                    ]

    spread = ["plans", "plans apart", "widest gap"]
    return table(["week", "solver", *ends.values(), *spread], rows())


def _work(runs: Sequence[Row]) -> str:
    rows = (
        [
            row["instance"],
            row["seed"],
            number(row["steps"] / row["search_seconds"], ",.0f"),
            number(row["kernel_share"], ".1%"),
            number(row["busy_share"], ".1%"),
            number(row["search_seconds"]),
            number(row["command_seconds"]),
        ]
        for row in runs
        if not row["error"]
    )
    shares = ["in kernels", "cores busy"]
    return table(["instance", "seed", "steps a second", *shares, "search, s", "in all, s"], rows)


def _mean(runs: Sequence[Row], column: str) -> float | None:
    figures = [row[column] for row in runs if row.get(column) is not None]
    return fmean(figures) if figures else None
