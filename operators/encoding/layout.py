"""The records that kernels work on.

A *task* is a care on one day, and has one *visit* for each caregiver that it needs. A *unit* is
the visits that are inserted together, always on different routes. A *job* is the units that
`after` links join. A *package* is one caregiver's week of *routes*. A route is a linked list of
*nodes*: a head at the depot, its visits, and a tail at the depot. The visits come first in the
node table, followed by the head and tail of each route.

Indexes are unsigned where kernels only follow them, which spares Numba's test for a negative
index. Spans are signed: Numba makes a float of an unsigned difference that meets a signed number.
"""

from __future__ import annotations

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from operators.runtime.records import Bits, Flag, Grains, Index, Int32, Int64, Real, Record

NOWHERE = -1
EPSILON = 1e-7
INFINITY = np.inf

# The three times that each node carries.
START, LATEST, CALM = range(3)
# A route's `pause` is the node that its break follows, or one of these.
NO_BREAK, LEAVES_LATE, BACK_EARLY = -1, -2, -3
# The kinds of link between two visits.
ORDERED, TOGETHER, RIVAL = range(3)
# The points to which edits can be rolled back, outermost first.
STEP, TRIAL, PROBE = range(3)

# How hard insertion tries: a few nearby routes; all of those; any route and any face.
QUICK, THOROUGH, DESPERATE = range(3)

MOST_OPTIONS = 48
MOST_COMBINATIONS = 24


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
    stamp: Int32  # the epoch in which the journal last saved this record
    quiet: Int32  # the descent found no move here, and nothing has changed since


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
    row: Int32  # in `tolls`
    day: Int32  # counted over the days that have cares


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


class Route(Record):
    km: Real
    co2: Real
    work: Real
    load: Real
    capacity: Real
    max_work: Real
    co2_per_km: Real
    co2_per_load_km: Real
    stops: Int32
    pause: Int32
    head: Index  # the tail is the node after it in the table
    package: Index
    stamp: Int32
    usable: Flag
    under_way: Flag  # it left the depot before a replanning, so it cannot leave late
    rested: Flag  # and needs no further break


class Package(Record):
    max_work: Real
    contract: Real
    break_minutes: Real
    break_earliest: Real
    break_latest: Real
    team_first: Int32  # its team's span in `teammates`, which also names the team
    team_end: Int32


class Patient(Record):
    limit: Int32
    free_faces: Int32  # each further one costs `extra_face_price`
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


class Option(Record):
    score: Real  # the price, and a bound on the cost of its timing
    price: Real
    soonest: Real
    latest: Real
    calm: Real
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
    spent: Real  # the scores of the picks before it
    rest: Real  # the best scores of the slots after it


class Totals(Record):
    km: Real
    co2: Real
    timing: Real  # the price of lateness and of moved promises
    tolls: Real
    deficit: Real  # minutes below the fair share
    missing: Real
    served: Int64  # visits
    worst: Annotated[NDArray[np.float64], ("f8", 7)]
    worst_sum: Real
    stale_days: Int64  # a bit for each day whose worst lateness may have fallen
    nodes_logged: Int64
    routes_logged: Int64
    faces_logged: Int64


class Rules(Record):
    visits: Int64
    days: Int64
    late_price: Real
    worst_price: Real
    move_price: Real
    extra_face_price: Real
    fair_share: Real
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
    continuity: Flag
    weekly_limits: Flag


class State(Record):
    random: Bits
    cost_weight: Real
    co2_weight: Real
    fair_floor: Real
    fair_price: Real
    best_missing: Real
    best_shortfall: Real
    best_energy: Real
    epoch: Int64
    batch: Int64  # numbers each filling of `pending`
    sweep: Int64  # numbers each use of `route_seen`
    opened: Int64  # how much of each list of the same name is filled
    pending: Int64
    pool: Int64
    changed: Int64
    movable: Int64
    uncovered: Int64
    guided: Flag  # insertion follows `wishes`
    loose: Flag  # insertion does not hold visits to their promised starts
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
    scan_all: Int64  # up to this many able packages, every one is scanned
    near_cares: Int64  # beyond that, the routes of this many neighbours are
    options: Int64
    joint_options: Int64
    insistent: Flag  # long-unserved units may push others out at any cost


GENE = np.dtype([("next", "i4"), ("start", "f8"), ("quiet", "b1")])
Genome = NDArray[Any]
"""A plan is one gene for each node. A tail's `next` holds its route's `pause`."""


class Scores(NamedTuple):
    """All are minimised: the first two in turn, and then cost and CO2 by dominance."""

    missing: float
    shortfall: float
    cost: float
    co2: float
