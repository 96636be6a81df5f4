"""Saves each record before it is edited, so that undoing costs no more than the edit did."""

from operators.core.faces import count_face
from operators.core.guards import strangers_over
from operators.encoding.layout import STEP
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel

NOW = 0
"""The row of `totals` that is current; savepoint `n` is row `n + 1`."""


@inlined
def touch(w: Week, v: int) -> None:
    node, totals = w.nodes[v], w.totals[NOW]
    if node.stamp != w.state.savepoint:
        w.saved_nodes[totals.nodes_logged] = node
        w.saved_node_ids[totals.nodes_logged] = v
        totals.nodes_logged += 1
        node.stamp = w.state.savepoint


@inlined
def touch_route(w: Week, r: int) -> None:
    route, totals = w.routes[r], w.totals[NOW]
    if route.stamp != w.state.savepoint:
        w.saved_routes[totals.routes_logged] = route
        w.saved_route_ids[totals.routes_logged] = r
        totals.routes_logged += 1
        route.stamp = w.state.savepoint


@inlined
def edit_face(w: Week, patient: int, package: int, change: int) -> None:
    if w.patients[patient].tracked:
        edit = w.face_edits[w.totals[NOW].faces_logged]
        edit.patient, edit.package, edit.change = patient, package, change
        w.totals[NOW].faces_logged += 1
        before = w.face_counts[patient]
        count_face(w, patient, package, change)
        after = w.face_counts[patient]
        w.totals[NOW].faces += after - before
        if w.rules.guarded and after != before and not w.knows[patient, package]:
            over = strangers_over(w, patient)
            w.totals[NOW].oversteps += max(0, over) - max(0, over - (after - before))
        extra = max(after, 1) - max(before, 1)
        w.totals[NOW].extra_faces += extra
        w.totals[NOW].assignment += w.rules.face_price * extra
        if w.rules.extra_face_price > 0 and max(before, after) > w.patients[patient].free_faces:
            w.totals[NOW].assignment += w.rules.extra_face_price * (after - before)


@kernel
def put_limits(w: Week, care: int) -> None:
    """Give a care's visits the limits of its hold, or their own if it is open."""
    for day in range(w.rules.days):
        lead = w.lead_of[day, care]
        for v in range(lead, lead + w.visits[lead].copies if lead >= 0 else lead):
            visit, hold = w.visits[v], w.holds[v]
            if w.is_open[care]:
                visit.open, visit.deadline = hold.free_open, hold.free_deadline
                visit.row = hold.free_row
            else:
                visit.open, visit.deadline, visit.row = hold.open, hold.deadline, hold.row


@inlined
def switch_hold(w: Week, care: int) -> None:
    w.is_open[care] = not w.is_open[care]
    put_limits(w, care)


@kernel
def save(w: Week, point: int) -> bool:
    """Set a savepoint on a settled week. False if the journal might not hold what follows."""
    totals = w.totals[NOW]
    totals.logged_at_save = totals.nodes_logged
    w.totals[point + 1] = totals
    w.state.savepoint += 1
    return (
        totals.nodes_logged + len(w.nodes) <= len(w.saved_nodes)
        and totals.routes_logged + len(w.routes) <= len(w.saved_routes)
        and totals.faces_logged + 3 * len(w.nodes) <= len(w.face_edits)
    )


@kernel
def roll_back(w: Week, point: int) -> None:
    now, then = w.totals[NOW], w.totals[point + 1]
    for index in range(now.nodes_logged - 1, then.nodes_logged - 1, -1):
        w.nodes[w.saved_node_ids[index]] = w.saved_nodes[index]
    for index in range(now.routes_logged - 1, then.routes_logged - 1, -1):
        w.routes[w.saved_route_ids[index]] = w.saved_routes[index]
    for index in range(now.faces_logged - 1, then.faces_logged - 1, -1):
        edit = w.face_edits[index]
        count_face(w, edit.patient, edit.package, -edit.change)
    for index in range(then.cares_logged, now.cares_logged):
        switch_hold(w, w.switched[index])
    w.totals[NOW] = then
    w.state.savepoint += 1
    for label in range(3):
        for index in range(w.seed_counts[label]):
            w.is_seed[label, w.seeds[label, index]] = False
        w.seed_counts[label] = 0


@inlined
def _note_change(w: Week, v: int) -> None:
    if not w.is_changed[v]:
        w.is_changed[v] = True
        w.changed[w.state.changed] = v
        w.state.changed += 1


@kernel
def commit(w: Week) -> None:
    """Keep every edit, and begin the next step."""
    totals = w.totals[NOW]
    for index in range(totals.nodes_logged):
        _note_change(w, w.saved_node_ids[index])
    for index in range(totals.routes_logged):
        _note_change(w, w.routes[w.saved_route_ids[index]].head + 1)
    totals.nodes_logged = totals.routes_logged = totals.faces_logged = totals.cares_logged = 0
    save(w, STEP)
