"""The records that kernels work on.

A *task* is a care on one day, and has one *visit* for each caregiver that it needs. A *unit* is
the visits that are inserted together, always on different routes. A *job* is the units that
`after` links join. A *package* is one caregiver's week of *routes*: one for each shift, and an
unusable one for each day off. A route is a linked list of *nodes*: a head at the depot, its visits,
and a tail at the depot. The visits come first in the node table, followed by the head and tail of
each route. A care whose days are chosen has a unit on each of them, and those that are not due now
are *dormant*.

Indexes are unsigned where kernels only follow them, which spares Numba's test for a negative
index. Spans are signed: Numba makes a float of an unsigned difference that meets a signed number.
"""

from __future__ import annotations

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from operators.runtime.records import Bits, Flag, Grains, Index, Int16, Int32, Int64, Real, Record

NOWHERE = -1
EPSILON = 1e-7
INFINITY = np.inf

# The three times that each node carries.
START, LATEST, CALM = range(3)
# A route's `pause` is the node that its break follows, or one of these.
NO_BREAK, LEAVES_LATE, BACK_EARLY, STAYS_SHORT = -1, -2, -3, -4
# The kinds of link: three between visits, and one between the ends of a package's routes.
ORDERED, TOGETHER, RIVAL, DUTY = range(4)
# The points to which edits can be rolled back, outermost first.
STEP, TRIAL, PROBE = range(3)

# The objectives, in the order of `instances.rules.objectives`.
COST, CO2, FACES, IMBALANCE, CHANGES = range(5)

# How hard insertion tries: a few nearby routes; all of those; any route and any face.
QUICK, THOROUGH, DESPERATE = range(3)

MOST_OPTIONS = 48
MOST_COMBINATIONS = 24
MOST_NEEDS, MOST_APPLICANTS, MOST_SEATS = 48, 96, 10

DaySets = Annotated[NDArray[np.uint32], ("u4", 4)]
"""A bit for each of the 128 sets of days, where a set is numbered by a bit for each day."""


class Node(Record):
    next: Index
    prev: Index
    route: Int32  # NOWHERE while the visit is unserved
    place: Index
    start: Real  # the earliest start that all routes and links allow
    latest: Real  # the latest start that breaks no rule anywhere
    calm: Real  # the latest start that adds no lateness anywhere
    busy: Real  # from the start until the caregiver may drive on
    km: Real  # of the leg to the next node
    drive: Real  # minutes of that leg
    demand: Real
    lag: Real  # from the start to the next node's: busy, drive and any break
    low: Real  # the node's own hard limits on its start, as a break or promise narrows them
    high: Real
    close: Real  # lateness is paid from here; infinite with hard windows
    rank: Real  # of two rivals, the lower rank goes first
    first_link: Int32
    end_link: Int32
    stamp: Int32  # the savepoint after which the journal last saved this record
    quiet: Flag  # the descent found no move here, and nothing has changed since
    dormant: Flag  # on a unit's first visit
    window: Int16  # which of its windows it is in


class Visit(Record):  # what never changes in a search, for every node
    open: Real
    deadline: Real
    duration: Real
    late_price: Real
    promised: Real  # the start that people were told, or NOWHERE
    weight: Real  # what leaving the task out weighs; on its first visit only
    least: Real  # the range of its start, relative to the first visit of its unit
    most: Real
    care: Int32
    lead: Int32  # the task's first visit, which alone has the task's ORDERED and RIVAL links
    copies: Int32
    unit: Int32
    patient: Int32
    row: Int32  # in `assignment_costs`
    day: Int32  # counted over the days that have cares
    first_window: Int32  # in `windows`; NOWHERE if it has only one
    needs: Int32  # the visit without which it is left out, or NOWHERE
    follows: Int32  # the task that it comes after with a gap, by its first visit, or NOWHERE
    midnight: Int32  # of its day, in minutes on the week's time line
    follows_by: Real  # from that one's start
    refund: Real  # the cost of leaving the task out; on its first visit only


class Hold(Record):  # for each visit, where changes count: its limits while held, and while open
    open: Real
    deadline: Real
    free_open: Real
    free_deadline: Real
    row: Int32
    free_row: Int32
    package: Int32  # who makes it in the starting plan, or NOWHERE


class Window(Record):
    open: Real
    deadline: Real
    close: Real


class Link(Record):
    other: Index
    kind: Int32
    ahead: Real  # the other starts at least this long after this visit
    behind: Real  # this visit starts at least this long after the other


class Unit(Record):
    first: Int32
    end: Int32
    job_first: Int32
    job_end: Int32
    remoteness: Real
    tight: Flag  # its job has a largest gap, so that its units hardly move alone
    locked: Flag
    on_a_seam: Flag  # it is locked for that alone, so it may still change hands with its route
    plain: Flag  # it is required, needs no other, and has one day and one window
    optional: Flag
    chained: Flag  # in its job, some visit needs another
    whole: Flag  # it is served whole or not at all
    may_move: Flag  # to another of its care's days
    windows: Int32
    choice_first: Int32  # span in `choices` of its care's units, where the days are chosen
    choice_end: Int32
    times: Int32  # how many of those that may move are due
    barred: DaySets  # those that do not go together
    patterned: Flag  # its days change only together


class Route(Record):
    km: Real
    co2: Real
    work: Real
    load: Real
    capacity: Real
    max_work: Real
    co2_per_km: Real
    co2_per_load_km: Real
    km_price: Real
    pace: Real  # what driving minutes are multiplied by
    opens: Real  # the shift, with the overtime that it allows
    closes: Real
    care: Real  # minutes
    tight: Real  # minutes out if it never had to wait for a start, and had no break
    gaps: Real  # and the waiting that the gaps between its own visits force
    on_duty: Real  # minutes out, the break aside
    paid: Real  # minutes, with the next two
    paid_waiting: Real
    top_up: Real  # to the least shift
    paid_km: Real
    overtime: Real
    waiting_cost: Real  # with that of the lateness which is cheaper than waiting
    leash: Real  # it leaves at least this long after the start of the node `leashed`
    leashed: Int32
    day: Int32
    stops: Int32
    pause: Int32
    head: Index  # the tail is the node after it in the table
    package: Index
    stamp: Int32
    usable: Flag
    under_way: Flag  # it left the depot before a replanning, so it cannot leave late
    rested: Flag  # and needs no further break


class Shift(Record):  # for each route, what is seldom read and never changes
    price: Real
    end: Real  # overtime is paid from here
    length: Real  # what it is idle for with no route; minus infinity where that does not count
    break_minutes: Real  # 0 where no break can be due
    break_earliest: Real
    break_latest: Real
    break_after: Real  # minutes from leaving by which the break starts; infinite if unset
    leave_from: Real  # no break is due if it leaves after this,
    back_by: Real  # or is back before this
    premium: Real  # what its rate adds to the wage for a minute
    paid_wait: Real  # minutes of each wait
    least_paid: Real  # minutes, if it has a route
    unpaid_out: Flag  # the first leg,
    unpaid_home: Flag  # and the last


class Package(Record):
    max_work: Real
    contract: Real
    wage: Real  # these two for a minute
    overtime_price: Real
    guaranteed: Real  # minutes that are paid anyway
    least_care: Real  # minutes that the guards keep for it
    max_days: Int32
    barred: DaySets  # those with too many in a row
    days_worked: Int32  # a bit for each day on which it has a route that has no nodes
    first_route: Int32
    end_route: Int32
    team_first: Int32  # its team's span in `teammates`, which also names the team
    team_end: Int32
    has_shift: Flag


class Plateau(Record):  # see `core/waits.py`
    paid: Real
    level: Real


class Patient(Record):
    limit: Int32
    free_faces: Int32  # each further one costs `extra_face_price`
    most_strangers: Int32
    first_unit: Int32  # span in `patient_units`
    end_unit: Int32
    tracked: Flag  # continuity can bind, so the patient's faces are counted


class Face(Record):
    package: Int32
    visits: Int32


class FaceEdit(Record):
    patient: Int32
    package: Int32
    change: Int32


class Leg(Record):
    km: Real
    minutes: Real


# Scans read these, in grains: a quarter of the memory, and one row for both directions.
class RoughLeg(Record):
    km_in: Grains
    minutes_in: Grains
    km_out: Grains
    minutes_out: Grains


class Point(Record):
    x: Real
    y: Real
    z: Real


class Wish(Record):  # where an operator wants a visit, or NOWHERE
    route: Int32
    after: Int32
    avoid: Int32


class Difference(Record):  # for each node, between the week and another plan
    low: Real  # the node's, and its route, before a component was tried
    route: Int32
    parent: Int32  # towards the root of its component
    component: Int32  # that root; NOWHERE if both plans have the same next stop
    first: Int32  # on a root, the component's list of nodes,
    further: Int32  # which goes on here


class Option(Record):
    score: Real  # the price, and a bound on the cost of its timing
    price: Real
    soonest: Real
    latest: Real
    calm: Real
    lead_in: Real  # least minutes from leaving to this visit, and from it to being back
    lead_out: Real
    leave: Real  # the route's latest departure, earliest return and least span with the visit
    back: Real
    span: Real
    paid_wait: Real  # of any further waiting, the minutes that are sure to be paid
    after: Int32
    route: Int32


class Slot(Record):  # a visit of the unit that is being inserted
    visit: Int32
    options: Int32  # the row of its shortlist, which the visits of one task share
    found: Int32
    pick: Int32
    low: Real
    high: Real
    blink: Real  # the chance of passing over a position, for variety
    spare: Real  # minutes of work that the route being scanned has left
    prepaid: Real  # and minutes that its caregiver is paid for anyway
    worked: Real  # that caregiver's minutes in the week, where imbalance has a price
    spent: Real  # the scores of the picks before it
    rest: Real  # the best scores of the slots after it


class Need(Record):  # a task of the patient whose faces are being chosen
    low: Real
    high: Real
    best: Real  # of the bids of those who have a seat
    to_beat: Real  # the second best where it takes two people
    visit: Int32


class Totals(Record):
    km: Real
    co2: Real
    driving: Real  # the price of the km and of the routes
    timing: Real  # the price of lateness and of moved promises
    assignment: Real
    wages: Real
    waiting: Real
    forgone: Real  # the price of optional cares and breaks that are left out
    on_duty: Real  # minutes
    worst_idle: Real
    high_idle: Real  # a weighted mean of the few worst
    excess_idle: Real  # minutes over `idle_target`
    faces: Int64
    extra_faces: Int64  # those beyond each patient's first
    changes: Int64  # cares that differ from the starting plan
    unevenness: Real  # the price of the utilisation outside the band
    deficit: Real  # minutes below the fair share
    missing: Real
    served: Int64  # visits
    lacking_care: Int64  # minutes that the guards keep for somebody, who does not have them
    oversteps: Int64  # routes on days off, and strangers too many
    worst: Annotated[NDArray[np.float64], ("f8", 7)]
    worst_sum: Real
    stale_days: Int64  # a bit for each day whose worst lateness may have fallen
    nodes_logged: Int64
    logged_at_save: Int64  # nodes, at the last savepoint
    routes_logged: Int64
    faces_logged: Int64
    cares_logged: Int64


class Rules(Record):
    visits: Int64
    days: Int64
    first_axis: Int64
    second_axis: Int64
    late_price: Real
    worst_price: Real
    move_price: Real
    extra_face_price: Real
    face_price: Real
    waiting_price: Real
    idle_price: Real
    missed_break_price: Real
    all_forgone: Real  # the cost of leaving out every optional care
    buffer: Real
    step: Real  # starts are multiples of it, unless it is 0
    leashes: Int64  # 1 if some break is due after so many hours, else 0
    fair_share: Real
    excused_shortfall: Real  # as much as the starting plan has
    most_changes: Real
    most_money: Real
    hours_guide: Real  # what insertion earns for each minute of care that somebody lacked
    detour_factor: Real
    minutes_per_km: Real
    km_grain: Real
    minute_grain: Real
    tabulated: Flag
    geographic: Flag
    soft: Flag
    deadlines: Flag  # some hard limit bounds a start from above
    breaks: Flag
    teams: Flag
    holds: Flag  # changes are counted
    guarded: Flag
    continuity: Flag
    weekly_limits: Flag
    split: Flag  # somebody has two shifts on one day
    even: Flag  # everybody works the same one shift on every day
    timed: Flag  # time out has a price, or breaks ties
    pay_rules: Flag  # somebody is paid for other minutes or km than those that they are out
    optional_cares: Flag
    optional_breaks: Flag
    breaks_at_visits: Flag
    shortcuts: Flag  # a way by another place can be much shorter than the direct one


class State(Record):
    random: Bits
    cost_weight: Real
    co2_weight: Real
    faces_weight: Real  # of one face, and not of the mean
    imbalance_weight: Real
    changes_weight: Real
    band_low: Real  # utilisation outside these two stands in for the imbalance,
    band_high: Real
    low_price: Real  # at these prices
    high_price: Real
    fair_floor: Real
    fair_price: Real
    face_guide: Real  # what insertion alone charges for a new face,
    idle_guide: Real  # and for each minute idle over the target
    idle_target: Real
    most_changes: Real  # at which the search aims; no more than the rules allow
    change_price: Real  # what a change is worth there,
    change_guide: Real  # and what this step charges for one
    best_missing: Real
    best_shortfall: Real
    best_energy: Real
    savepoint: Int64  # numbers each saving and each rolling back
    day_prices: Annotated[NDArray[np.float64], ("f8", 7)]  # of a care that chooses a pattern
    day_guides: Annotated[NDArray[np.float64], ("f8", 7)]  # what a step adds to those
    batch: Int64  # numbers each filling of `pending`
    sweep: Int64  # numbers each use of `route_seen`
    pricing: Int64  # and of `route_priced`
    opened: Int64  # how much of each list of the same name is filled
    pending: Int64
    pool: Int64
    changed: Int64
    movable: Int64
    uncovered: Int64
    swaps: Int64
    seats: Int64
    recruited: Int64  # the patient whose seats those are
    guided: Flag  # insertion follows `wishes`
    loose: Flag  # insertion does not hold visits to their promised starts
    eager: Flag  # insertion serves optional cares that do not pay by themselves
    hopeful: Flag  # insertion looks past where the breaks now are


class Tuning(Record):
    removals: Real  # visits in a ruin of one day, on average
    longest: Real  # string
    week_removals: Real  # patients in a ruin of the week
    week_longest: Real
    week_share: Real
    week_heat: Real
    exchange_share: Real
    pool_share: Real
    split_share: Real
    anchor_share: Real
    blink: Real
    hopeful_share: Real
    leap_share: Real
    scatter_share: Real
    night_share: Real  # of the steps on one day, those that ruin the next or the last one too
    face_share: Real  # of the steps on a care, those that keep to the days of one caregiver
    care_share: Real  # of the steps on the whole week, those that move cares and not patients
    face_guide: Real  # the most that a step charges for a new face, in temperatures
    recruit_share: Real  # of the steps on several days, those that choose faces together
    unserved_recruit_share: Real  # and of those that begin at an unserved visit
    pattern_share: Real  # of the visits on a pattern of days, those that leave with the others
    pattern_blink: Real  # the chance of passing over a pattern
    any_day_share: Real  # of the ruins, those that take cares with a choice of days from any day
    day_guide: Real  # the most that a step charges for choosing a day, in temperatures
    idle_focus: Real  # from 0, where only the idlest shift counts, to 1, where four count alike
    open_centres: Real  # where changes count, the share of steps that begin at an open care
    hold_share: Real  # of those, the ones that hold it again
    hold_on: Real  # the chance that a care in its old place is held again too
    hold_others: Real  # and that one is which is only nearby
    open_more: Real  # the chance of opening one more care, each time
    shuffle_share: Real  # of those, the ones that only make way and stay held
    along_route: Real  # of their neighbours, those on the same route
    change_pace: Real  # by which `change_price` may move at each step
    change_stiffness: Real
    open_looks: Int64  # the most neighbours that are looked at for open cares to move too
    neighbours: Int64
    waste_draws: Int64
    scan_all: Int64  # up to this many able packages, every one is scanned
    near_cares: Int64  # beyond that, the routes of this many neighbours are
    options: Int64
    joint_options: Int64
    insistent: Flag  # long-unserved units may push others out at any cost


GENE = np.dtype((np.record, [("next", "i4"), ("start", "f8"), ("quiet", "b1"), ("is_open", "b1")]))
Genome = NDArray[Any]
"""A plan is one gene for each node. A tail's `next` holds its route's `pause`."""


class Scores(NamedTuple):
    """All are minimised: the first two in turn, and then the two axes by dominance."""

    missing: float
    shortfall: float
    first: float
    second: float
    cost: float
    co2: float
    """These two are told to the user, whichever the axes are."""
