"""What ghhc is meant to reach, and whether the runs of `compare` show it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import inf
from statistics import fmean

from benchmarks.compare import PRODUCT
from benchmarks.figures import APART, is_sound
from benchmarks.ledger import Row
from benchmarks.page import MISSING, Target, number
from benchmarks.standings import Standings

KERNEL_SHARE = 0.85
BUSY_SHARE = 0.85
BUSY_SHARE_ON_VRPTW = 0.9
WIDEST_GAP = 0.2
"""Of a front's length."""
IMPROVE_SECONDS = 60.0, 180.0
"""The second is for a large agency."""
IMPROVE_SAVING = {"agencies": 0.08, "real-pay": 0.03}
FEWEST_STEPS, SMALL_STEP = 5, 3
IMPROVE_PLANS, IMPROVE_GAP = 8, 0.2
"""The widest gap is a share of the changes allowed."""
SAVING_FROM_ROTA, SECONDS_FROM_ROTA = 0.1, 15.0
"""Of the overhead, by `--start-from`."""
WAITING_OVER_LEAST, WAITING_KM, WAITING_SECONDS = 0.01, 1126.0, 20.0
"""On the bundled weekdays. The km are what was recommended before start times were chosen."""
KM_NOISE = 0.02
STEP_COST_AT_TENFOLD = 2.0
GIGABYTES_AT_TENFOLD, GIGABYTES_BEYOND = 3, 8
STANDARD_ERRORS = 2.0
"""By which crossover and migration must each raise the hypervolume."""
ONE_CHAIN_INSTANCES = ("agency-159", "udine-356", "HHCRSP_400")
"""On which two cores must match one chain that has twice the time."""
MANY_CORES, WORTH_IN_CORES = 16, 8
DRIVER_CORES = 2000
"""Below which the driver must not be the limit."""
CONSISTENT_MEAN, CONSISTENT_WEEKS = 5627.52, 12
"""Km plus minutes of care, over all of these weeks (Stavropoulou, 2022)."""
_TIE = 1e-6


def percent(share: float) -> str:
    return "no sound plan" if share == inf else f"{round(share, 4) + 0.0:+.2%}"


def suite_targets(standings: Standings) -> Iterator[Target]:
    judge, suite = _Judge(standings), standings.suite
    if suite == "agencies":
        yield judge.at_most("each cheapest plan's overhead 25% below the rota's", -0.25, "overhead")
        yield judge.at_most("and, as an aim, 35% below", -0.35, "overhead")
        asked = "each recommended plan cheaper than the rota"
        yield judge.at_most(asked, -2 * _TIE, "recommended_overhead")
    elif suite == "real-pay":
        yield judge.at_most("each cheapest plan's overhead 28% below the rota's", -0.28, "overhead")
    elif suite == "three-faces":
        yield judge.all_served()
        return
    elif suite == "periodic":
        yield judge.at_most("no higher than the published km on average", 0.0, "cost", fmean)
        yield judge.at_most("none more than 1.5% above them", 0.015, "cost")
    elif suite == "consistent":
        yield judge.mean_total()
    elif suite == "fronts":
        yield judge.at_most("the cheap end as good as the known front's", 0.0, "cost")
        yield judge.at_most("the green end as good as the known front's", 0.0, "co2_kg")
    elif suite == "hhcrsp":
        yield judge.at_most("4% below the published best on average", -0.04, "cost", fmean)
        yield judge.at_most("none more than 0.1% above the published best", 0.001, "cost")
        yield judge.at_most("none worse than OR-Tools", 0.0, "ortools")
    elif suite == "uhhc":
        asked = "the i- files 3% below the published best on average"
        yield _Judge(standings.of("i-")).at_most(asked, -0.03, "cost", fmean)
        asked = "no i- file above the published best"
        yield _Judge(standings.of("i-")).at_most(asked, 0.0, "cost")
        yield judge.at_most("none more than 1% above the published best", 0.01, "cost")
    elif suite == "vrptw":
        yield judge.at_most("ahead of PyVRP on each", -2 * _TIE, "pyvrp")
        yield _share(f"{suite}: the cores", "busy_share", BUSY_SHARE_ON_VRPTW, judge.runs)
    else:
        yield judge.at_most("each shortest plan 5% below the known plan", -0.05, "km")
        yield judge.at_most("greenest plan 15% below its CO2 on average", -0.15, "co2_kg", fmean)
        yield judge.plans_apart()
    if standings.has_fronts:
        yield judge.widest_gap()


class _Judge:
    """A verdict that rests on part of the suite, or on another time limit, says so."""

    def __init__(self, standings: Standings) -> None:
        self._standings = standings
        self.runs = [row for row in standings.rows if row["solver"] == PRODUCT]

    def at_most(
        self, asked: str, limit: float, against: str, merge: Callable[[list[float]], float] = max
    ) -> Target:
        """`against` is a peer, or a column to hold against the reference."""
        standings, peers = self._standings, [against] if against in ("ortools", "pyvrp") else []
        gaps = standings.gaps_to(against) if peers else standings.gaps(PRODUCT, against)
        if not gaps:
            return self._target(asked, MISSING, None)
        measured = percent(merge(gaps)) + self._basis(len(gaps), *peers)
        return self._target(asked, measured, merge(gaps) <= limit + _TIE)

    def all_served(self) -> Target:
        asked = "every care served"
        if not self.runs:
            return self._target(asked, MISSING, None)
        most = max(inf if row["error"] else row["unserved"] for row in self.runs)
        note = self._basis(len(self._standings.tried()))
        return self._target(asked, f"at most {most} unserved{note}", most == 0)

    def mean_total(self) -> Target:
        """Only the mean of the whole suite is published."""
        standings, asked = self._standings, f"km and care below {CONSISTENT_MEAN:,} on average"
        totals = [standings.figure(case, PRODUCT, "km_and_care") for case in standings.tried()]
        if len(totals) != CONSISTENT_WEEKS:
            return self._target(asked, MISSING, None)
        mean = fmean(totals)
        measured = f"{mean:,.2f}, {percent(mean / CONSISTENT_MEAN - 1)}{self._basis(len(totals))}"
        return self._target(asked, measured, mean < CONSISTENT_MEAN)

    def plans_apart(self) -> Target:
        asked = f"10 plans on each front, {APART:.0%} of its length apart"
        if not self.runs:
            return self._target(asked, MISSING, None)
        fewest = min(row["plans_apart"] if is_sound(row) else 0 for row in self.runs)
        note = self._basis(len(self._standings.tried()))
        return self._target(asked, f"{fewest} or more{note}", fewest >= 10)

    def widest_gap(self) -> Target:
        """A front of one plan has no gaps to judge, and counts as all gap."""
        asked = f"no gap wider than {WIDEST_GAP:.0%} of its front"
        if not self.runs:
            return self._target(asked, MISSING, None)
        widest = max((row["widest_gap"] or 1.0) if is_sound(row) else 1.0 for row in self.runs)
        note = self._basis(len(self._standings.tried()))
        return self._target(asked, f"{widest:.0%}{note}", widest <= WIDEST_GAP)

    def _target(self, asked: str, measured: str, met: bool | None) -> Target:
        return Target(f"{self._standings.suite}: {asked}", measured, met)

    def _basis(self, count: int, *peers: str) -> str:
        standings, everything = self._standings, len(self._standings.cases)
        notes = [f"{count} of {everything} instances"] * (count < everything)
        notes += [
            f"{solver} had {standings.seconds(solver)} s"
            for solver in (PRODUCT, *peers)
            if standings.budgets[solver][0] != 1
        ]
        return f" ({'; '.join(notes)})" if notes else ""


def work_targets(runs: Sequence[Row]) -> Iterator[Target]:
    """Of runs of ghhc through Ray."""
    yield _share("the islands' CPU time", "kernel_share", KERNEL_SHARE, runs)
    yield _share("the cores' time", "busy_share", BUSY_SHARE, runs)


def _share(what: str, column: str, floor: float, runs: Sequence[Row]) -> Target:
    shares = [row[column] for row in runs if not row["error"]]
    least, mean = (min(shares), fmean(shares)) if shares else (None, None)
    where = "in kernels" if column == "kernel_share" else "busy"
    measured = f"lowest {number(least, '.1%')}, mean {number(mean, '.1%')}"
    met = None if least is None else least >= floor
    return Target(f"{what} {floor:.0%} {where}, in every run", measured, met)
