"""The best times for fixed routes, by a programme that shares nothing with `instances.timing`.

Every start, break, departure and return is a variable, steps are integers, and each goal is held
by a row of its own. It knows neither `breaks_at_visits` nor `worst_idle_weight`.
"""

from collections import Counter, defaultdict
from itertools import combinations, pairwise
from math import inf

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from instances.rules.itinerary import break_leg, itinerary


class Model:
    def __init__(self):
        self.rows, self.whole = [], set()

    def between(self, low, high, *terms):
        """A term is a variable's name, or a weight and a name."""
        row = Counter()
        for term in terms:
            weight, name = (1, term) if isinstance(term, str) else term
            row[name] += weight
        self.rows.append((low, high, row))

    def gap(self, first, second, low, high=inf):
        self.between(low, high, second, (-1, first))

    def excess(self, name, other, limit):
        self.between(0, inf, name)
        self.gap(other, name, -limit)

    def solve(self, *goals):
        names = sorted({name for *_, row in self.rows for name in row})
        for goal in goals:
            lows, highs, rows = zip(*self.rows, strict=True)
            found = milp(
                [goal.get(name, 0) for name in names],
                integrality=[name in self.whole for name in names],
                bounds=Bounds(-1e4, 1e5),
                constraints=LinearConstraint(
                    np.array([[row.get(name, 0) for name in names] for row in rows]), lows, highs
                ),
                options={"mip_rel_gap": 0},
            )
            assert found.success, found.message
            self.rows.append((-inf, found.fun + 1e-5, goal))
        return dict(zip(names, found.x, strict=True))


def visit(day, care):
    return f"start {day} {care}"


def best_by_lp(problem, plan):
    model, cost, out, spread = Model(), Counter(), Counter(), Counter()
    present = {(r.day, c): s for r in plan for c, s in zip(r.cares, r.starts, strict=True)}
    _cares(model, problem, present, cost, spread)
    weeks = defaultdict(list)
    for route in sorted(plan, key=lambda route: route.duty):
        _route(model, problem, route, cost)
        out.update({f"back {route.duty}": 1, f"depart {route.duty}": -1})
        weeks[route.caregiver].append(route)
    for who, routes in weeks.items():
        _week(model, problem.caregivers[who], routes, cost)
    values = model.solve(cost, out, spread, Counter(visit(*task) for task in present))
    return tuple(
        route._replace(
            starts=tuple(values[visit(route.day, care)] for care in route.cares),
            break_start=values.get(f"break {route.duty}"),
        )
        for route in plan
    )


def _cares(model, problem, present, cost, spread):
    settings = problem.settings
    for (day, care), now in present.items():
        start, record, pin = visit(day, care), problem.cares[care], problem.pinned(care, day)
        first, last = problem.window_at(care, day, now)
        model.between(first, last if settings.lateness_weight is None else inf, start)
        if settings.lateness_weight is not None:
            model.excess(f"late {start}", start, last)
            model.gap(f"late {start}", f"worst {day}", 0)
            cost[f"late {start}"] = settings.lateness_weight
            cost[f"worst {day}"] = settings.worst_lateness_weight
        for opens, _ in problem.windows(care, day) if care in problem.partners else ():
            model.between(-inf, max(now, opens - 1) if opens > first else inf, start)
        if pin and pin.start is not None:
            model.between(pin.start, pin.start, start)
        if settings.start_step_minutes:
            model.between(0, 0, start, (-settings.start_step_minutes, f"steps {start}"))
            model.whole.add(f"steps {start}")
        if (day, record.with_care) in present:
            model.gap(visit(day, record.with_care), start, 0, 0)
        if (day, record.after) in present:
            length = problem.duration(record.after, day)
            gaps = length + record.min_gap, length + record.max_gap
            model.gap(visit(day, record.after), start, *gaps)
        model.gap(f"first {care}", start, 0)
        model.gap(start, f"last {care}", 0)
        model.gap(f"first {care}", f"last {care}", 0, problem.time_spread(care))
        spread[f"last {care}"], spread[f"first {care}"] = 1, -1

    def middle(task):
        return task[0] * 1440 + present[task] + problem.duration(task[1], task[0]) / 2, task

    for (day, care), (later, other) in combinations(sorted(present, key=middle), 2):
        same = problem.cares[care].patient == problem.cares[other].patient
        if same and not (day == later and problem.linked(care, other, day)):
            least = problem.duration(care, day) - (later - day) * 1440
            model.gap(visit(day, care), visit(later, other), least)


def _route(model, problem, route, cost):
    person, settings = problem.caregivers[route.caregiver], problem.settings
    shift, trip = problem.shift_of(route), itinerary(problem, route._replace(break_start=None))
    depart, back, pause = (f"{name} {route.duty}" for name in ("depart", "back", "break"))
    stops = [depart, *(visit(route.day, care) for care in route.cares), back]
    lengths = [0, *(problem.duration(care, route.day) for care in route.cares)]
    leg = None if route.break_start is None else break_leg(route, trip.ends)
    for index, (origin, target) in enumerate(pairwise(stops)):
        least = lengths[index] + trip.drives[index] + person.break_minutes * (index == leg)
        model.gap(origin, target, least + settings.buffer_minutes * (0 < index < len(route.cares)))
    model.between(shift.start, inf, depart)
    model.between(-inf, shift.last_return, back)
    model.between(-inf, shift.last_return - least - settings.buffer_minutes, stops[-2])
    model.excess(f"over {route.duty}", back, shift.end)
    cost[f"over {route.duty}"] = person.overtime_cost_per_hour / 60
    cost.update({back: settings.waiting_weight, stops[1]: -settings.waiting_weight})
    after = person.break_after_minutes
    if leg is not None:
        model.between(person.break_earliest, person.break_latest, pause)
        model.gap(stops[leg], pause, lengths[leg])
        model.gap(pause, stops[leg + 1], person.break_minutes)
        model.gap(stops[1], pause, -inf, inf if after is None else after - trip.drives[0])
    elif person.break_minutes and settings.missed_break_cost is None:
        if after is not None:
            model.gap(depart, back, 0, after)
        elif trip.depart > person.break_earliest:
            model.between(min(trip.depart, person.break_earliest + 1), inf, depart)
        else:
            model.between(-inf, max(trip.back, person.break_latest - 1), back)


def _week(model, person, routes, cost):
    for route, later in combinations(routes, 2):
        back, nights = f"back {route.duty}", later.day - route.day
        rest = person.min_rest_minutes if nights else 0
        model.gap(back, f"depart {later.duty}", rest - nights * 1440)
    for route in routes:
        for other in (other for other in routes if other.day == route.day):
            model.gap(f"depart {route.duty}", f"back {other.duty}", -inf, person.max_span_minutes)
    paid = f"paid {person.id}"
    unpaid = sum(person.break_minutes for route in routes if route.break_start is not None)
    times = [term for r in routes for term in ((-1, f"back {r.duty}"), f"depart {r.duty}")]
    model.between(-unpaid, inf, paid, *times)
    model.between(person.guaranteed_weekly_minutes, inf, paid)
    cost[paid] = person.cost_per_hour / 60
