"""The one mutable object that kernels work on: a plan being edited, and their scratch space."""

from __future__ import annotations

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from operators.encoding import layout
from operators.encoding.model import Model
from operators.runtime.bundle import Bundle
from operators.runtime.records import (
    Flags,
    Flags2,
    Grid,
    Indexes,
    Indexes2,
    Int32s,
    Int32s2,
    Int64s,
    Prices2,
    Reals,
    Table,
)

_EDITED = ("rules", "nodes", "visits", "units", "routes", "patients")
"""The model's arrays of which each week has its own copy."""


class Week(Bundle):
    rules: layout.Rules
    nodes: Table[layout.Node]
    visits: Table[layout.Visit]
    units: Table[layout.Unit]
    routes: Table[layout.Route]
    patients: Table[layout.Patient]
    # Shared with the model.
    links: Table[layout.Link]
    windows: Table[layout.Window]
    choices: Indexes
    holds: Table[layout.Hold]
    is_day_off: Flags  # for each route, by the guards
    knows: Flags2  # by patient and package
    shifts: Table[layout.Shift]
    route_spans: Int32s  # for each package and day
    packages: Table[layout.Package]
    patient_units: Indexes
    known_faces: Int32s2  # pairs of patient and package that met before a replanning
    teammates: Indexes
    assignment_costs: Prices2  # the price of a row's visits by each package; infinite where barred
    able_spans: Int32s  # each row's span in `able`
    able: Indexes
    near: Indexes2  # for each care, itself and then the nearest cares
    near_packages: Indexes2  # for each care, by depot
    lead_of: Int32s2  # by day and care
    day_spans: Int32s  # each day's span of visits
    legs: Grid[layout.Leg]
    rough_legs: Grid[layout.RoughLeg]
    points: Table[layout.Point]
    # Scratch space.
    state: layout.State
    tuning: layout.Tuning
    totals: Table[layout.Totals]  # now, and then at each savepoint
    faces: Grid[layout.Face]
    face_counts: Int32s
    is_open: Flags  # for each care
    is_closing: Flags
    driven: Reals  # each package's minutes of driving when the fair floor was set
    route_priced: Int64s
    offsets: Reals  # of each visit along its route
    plateaus: Table[layout.Plateau]
    swaps: Int32s2  # pairs of routes to exchange
    order: Indexes  # of a route that is being reordered
    # The journal.
    saved_nodes: Table[layout.Node]
    saved_node_ids: Indexes
    saved_routes: Table[layout.Route]
    saved_route_ids: Indexes
    face_edits: Table[layout.FaceEdit]
    switched: Indexes  # cares that were opened or held
    # Edits that are not settled yet.
    opened: Indexes
    is_opened: Flags
    seeds: Indexes2
    seed_counts: Int64s
    is_seed: Flags2
    # Insertion.
    slots: Table[layout.Slot]
    options: Grid[layout.Option]
    combinations: Int32s2
    combination_bounds: Reals
    candidates: Indexes
    route_seen: Int64s
    uncovered: Indexes
    needs: Table[layout.Need]
    applicants: Indexes  # packages
    bids: Prices2  # by applicant and need
    seats: Int32s  # applicants, or NOWHERE
    wishes: Table[layout.Wish]
    differences: Table[layout.Difference]
    blocks: Indexes
    # Units to insert now, and units left out earlier.
    pending: Indexes
    pending_keys: Reals
    pending_batch: Int64s
    pool: Indexes
    is_pooled: Flags
    absences: Int64s
    movable: Indexes
    # The best plan so far, and the nodes that have changed since.
    best: Annotated[NDArray[Any], 1, layout.GENE]
    changed: Indexes
    is_changed: Flags

    def __init__(self, model: Model) -> None:
        arrays = dict(model.arrays)
        for name in _EDITED:
            arrays[name] = _aligned_copy(arrays[name])
        for name, shape in _scratch_shapes(model).items():
            arrays[name] = np.zeros(shape, self.fields[name][0])
        super().__init__(arrays)
        self.model = model


def _aligned_copy(array: NDArray[Any]) -> NDArray[Any]:
    """A copy that starts on a cache line, so that a node takes two lines and not three."""
    space = np.empty(array.nbytes + 64, np.uint8)
    offset = -space.ctypes.data % 64
    copy = space[offset : offset + array.nbytes].view(array.dtype)
    copy[:] = array
    return copy


def _scratch_shapes(model: Model) -> dict[str, int | tuple[int, int]]:
    nodes, routes = len(model.arrays["nodes"]), len(model.arrays["routes"])
    units, patients = model.arrays["units"], model.arrays["patients"]
    largest_unit = int((units["end"] - units["first"]).max(initial=1))
    # An exchange of routes may give a patient a new face on each day, twice, before it is repaired.
    most_faces = int(patients["limit"][patients["tracked"]].max(initial=0))
    most_faces += 2 * len(model.days) + 2
    spare = 16384
    shapes: list[tuple[int | tuple[int, int], str]] = [
        (1, "state tuning"),
        (4, "totals"),
        (3, "seed_counts"),
        ((len(patients), most_faces), "faces"),
        (len(patients), "face_counts"),
        (len(model.care_ids), "is_open is_closing"),
        (3 * len(model.care_ids) + 1, "switched"),
        (3 * nodes + spare, "saved_nodes saved_node_ids"),
        (3 * routes + spare, "saved_routes saved_route_ids"),
        (5 * nodes + spare, "face_edits"),
        (routes, "opened is_opened candidates route_seen route_priced"),
        ((routes, 2), "swaps"),
        (nodes, "offsets plateaus"),
        (len(model.arrays["packages"]), "driven"),
        ((3, nodes + 1), "seeds is_seed"),
        (nodes, "uncovered order wishes differences blocks movable best changed is_changed"),
        (largest_unit, "slots"),
        (layout.MOST_NEEDS, "needs"),
        (layout.MOST_APPLICANTS, "applicants"),
        ((layout.MOST_APPLICANTS, layout.MOST_NEEDS), "bids"),
        (layout.MOST_SEATS, "seats"),
        ((largest_unit, layout.MOST_OPTIONS), "options"),
        ((layout.MOST_COMBINATIONS, largest_unit), "combinations"),
        (layout.MOST_COMBINATIONS, "combination_bounds"),
        (len(units), "pending pending_keys pending_batch pool is_pooled absences"),
    ]
    return {name: shape for shape, names in shapes for name in names.split()}
