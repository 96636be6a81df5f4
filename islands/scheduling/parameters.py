"""The numbers that decide who works on what, and when. The manual says how they were chosen."""

from __future__ import annotations

from dataclasses import dataclass

Span = tuple[float, float]
BURST = 250
"""Steps between two looks at the clock."""


@dataclass(frozen=True)
class Parameters:
    """*Progress* runs from 0 to 1 over the cooling, and *coolness* from `hot` to `cold`."""

    epochs: int = 40
    """Of a timed search."""
    epoch_seconds: Span = (0.3, 5.0)
    """The shortest and the longest."""
    driver_seconds: float = 0.009
    """An epoch lasts at least this long for each core, so that the driver keeps up with all."""
    gang_epochs: int = 120
    gang_seconds_a_visit: float = 3e-5
    """A gang's epochs are shorter, so that seams move often and its results stay alike enough to
    cross. With over two parts they are shorter still, but loading must stay a small part of one."""
    shortest_cut_epoch: float = 0.1
    """Seams that move seldom cost more than the cores' wait between two epochs."""
    least_grace: float = 0.5
    """Seconds for which the rest of a gang is awaited, or as long as its first was late."""
    patience: float = 10.0
    least_patience: float = 20.0
    """A gang that is silent for so many epochs, and so many seconds, is replaced."""
    migrants: int = 4
    rivals: int = 7
    """Plans whose better parts a chain takes before an epoch."""
    gang: int = 8
    """The most islands that anneal one uncut plan at once, or one part of a cut one."""
    kin: int = 3
    """The rivals of a plan of the front: its nearest neighbours there."""
    runners_up: int = 40
    runner_up_visits: int = 4000
    """The most plans that are timed beside the cheapest, and their most visits together."""

    shares_from: int = 200
    """Visits a day from which islands that have one aim share their chains."""
    front_shares_from: int = 600
    """The same for a front, in visits a week."""
    cuts_from: int = 320
    soft_cuts_from: int = 800
    """Visits a day from which a plan is cut into parts. Below it, seams cost too much. They cost
    more where lateness, idleness or a moved promise has a price, which is traded across routes."""
    smallest_part: int = 120
    smallest_part_of_rounds: int = 160
    """Visits a day. Rests, steady times and faces tie a week of rounds across every seam."""
    long_route: int = 25
    """Stops. A plan whose routes are longer on average has too few of them to be cut."""
    uncut_every: int = 4
    """Of so many epochs, one is on the whole plan while that leaves care out."""
    fork: float = 0.25
    """The progress at which a front's two ends part ways, where plans are cut."""

    hot: float = 4.0
    cold: float = 0.04
    """Temperatures, as multiples of the driving for each visit."""
    first_lean: float = 0.25
    full_lean_from: float = 0.8
    """A chain begins with this share of its lean towards an axis that is neither cost nor CO2, and
    has all of it from this progress. At full weight from the start, that axis would freeze."""
    insistent_until: float = 0.5
    """Until this progress, a care that was long left out may push out others."""
    follow_from: float = 0.3
    """From this progress, a chain goes on from any plan that beats its own best."""
    from_a_plan: Span = (0.4, 1.0)
    """The coolness of a search that starts from a good plan, which is warmed but not melted."""
    small_and_idle: Span = (0.0, 0.45)
    """That of a small week in which idleness has a price. Any colder, and its chains freeze."""
    template_until: float = 0.8
    on_the_template: Span = (0.0, 0.9)
    after_the_template: Span = (0.7, 1.0)
    """Where a week repeats one day: the progress spent on that day, and the two coolings."""
    rounds_until: float = 0.4
    on_the_rounds: Span = (-0.2, 0.5)
    after_the_rounds: Span = (0.25, 1.0)
    """The same where a week is first planned as rounds on a typical day."""
    unpaid_rounds_until: float = 0.15
    after_unpaid_rounds: Span = (0.0, 0.85)
    """Where hours have no price, the days need not stay alike, and rounds are only a start."""
    shown_every: float = 0.1
    """The progress between two weeks made from one day, for a search that is stopped early."""
    completing: Span = (0.01, 0.1)
    completing_from_seconds: float = 120.0
    """In a search this long whose plan is cut: the progress over which one island makes such a
    week serve everything."""

    annealing_for_a_front: float = 0.76
    annealing_when_small: float = 0.5
    annealing_when_large: float = 0.94
    annealing_for_changes: float = 0.2
    annealing_for_one_aim: float = 0.98
    """The chains' share of a search. The rest is NSGA-II's."""
    large_from: int = 2000
    """Visits, from which a front is so far from its best that long walks beat short slices."""
    evolution_share: Span = (0.2, 0.8)
    """The least and the most of a search for a front that follows the cooling."""
    breeding_in_evolution: float = 0.6
    """NSGA-II's share of that, unless it is due more. The chains fill gaps in the rest."""
    evolution_pace: float = 3.0
    """So many of its epochs take as long as one of the cooling."""
    evolution_from_epochs: int = 5
    """A search of fewer epochs is all cooling."""
    evolution_from_visits: int = 60
    """Below this, chains find their best so soon that NSGA-II works beside them throughout."""
    population: int = 12
    longest_period: int = 5
    longest_period_when_brief: int = 2
    """Generations between two local searches; and where NSGA-II has under a tenth of the time."""
    search_steps: int = 400
    """For the local search of one generation. A variant that searches seldom saves them up."""
    in_a_slice: Span = (0.8, 1.0)
    """The coolness of an offspring's local search."""
    slope_spread: float = 0.5
    """Of the logarithm of the weights, around the slope of the front."""
    venture_share: float = 0.3
    """Of the crossovers, those that take one block whether it gains or not."""
    furthest_mates: float = 0.15
    open_block_share: float = 0.05
    largest_open_block: int = 5
    """Packages."""
    wide_gap: float = 0.1
    """Of the front's length. A chain walks at most this far into a gap in one epoch."""
    while_filling: Span = (0.7, 1.0)
    """The coolness within each such epoch."""


PARAMETERS = Parameters()
