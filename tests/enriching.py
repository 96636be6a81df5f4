"""Puts shifts, nights, prices, windows, chosen days and pins into a random week, as valid input."""

from dataclasses import replace
from math import ceil, inf

from instances.model.records import Hours, Pin, Rate
from instances.rules.days import most_apart

# No two rows of one pattern overlap, on one day or from one day to the next.
ROTAS = (
    [(390, 720), (780, 1320)],
    [(420, 660), (660, 900), (1020, 1380)],
    [(450, 960), (1260, 1860)],
    [(1200, 1920)],
    [(240, 1680)],
    [(300, 1080)],
)


def rich_settings(rng):
    chances = {
        "cost_per_face": (0.3, 4.0),
        "max_time_spread": (0.15, rng.choice([20.0, 90.0])),
        "start_step_minutes": (0.35, rng.choice([1.0, 5.0, 15.0])),
        "finish_in_window": (0.1, True),
        "waiting_weight": (0.1, 0.3),
        "worst_idle_weight": (0.1, 0.2),
        "missed_break_cost": (0.1, 12.0),
        "breaks_at_visits": (0.15, True),
    }
    return _some(rng, chances)


def enriched(rng, problem):
    priced, nights = rng.random() < 0.7, rng.random() < 0.5
    cares = _timed(rng, problem, nights)
    problem = replace(
        problem,
        vehicles=tuple(_vehicle(rng, vehicle, priced) for vehicle in problem.vehicles),
        caregivers=tuple(
            _caregiver(rng, who, len(problem.depots), priced, nights) for who in problem.caregivers
        ),
        cares=_partnered(rng, cares),
    )
    problem = replace(problem, cares=_with_chosen_days(rng, problem.cares))
    problem = replace(problem, pins=_pins(rng, problem) if rng.random() < 0.4 else ())
    return with_pay_rules(rng, problem) if rng.random() < 0.35 else problem


def served_together(problem, care, day):
    """The care and all that `with` and `partner` join to it on that day."""
    labels, group = problem.start_groups[day], [care]
    for member in group:
        group += [
            other
            for other, record in enumerate(problem.cares)
            if other not in group
            and day in record.days
            and (labels[other] == labels[member] or problem.partners.get(member) == other)
        ]
    return sorted(group)


def _some(rng, chances):
    return {name: value for name, (chance, value) in chances.items() if rng.random() < chance}


def _vehicle(rng, vehicle, priced):
    chances = {
        "cost_per_km": (0.7 * priced, rng.choice([0.0, 0.25, 0.5])),
        "speed_factor": (0.3, rng.choice([0.5, 0.8, 1.25])),
    }
    return replace(vehicle, **_some(rng, chances))


def _caregiver(rng, person, depots, priced, nights):
    chances = {
        "min_rest_minutes": (0.35, rng.choice([480.0, 660.0, 1080.0, 1320.0])),
        "max_span_minutes": (0.25, rng.choice([150.0, 300.0, 720.0])),
        "max_days": (0.25, rng.randint(1, 3)),
        "max_overtime_minutes": (0.3, rng.choice([15.0, 90.0])),
        "cost_per_hour": (0.9 * priced, rng.choice([12.0, 15.0, 24.0])),
        "guaranteed_weekly_minutes": (0.25 * priced, rng.choice([120.0, 600.0])),
        "cost_per_shift": (0.35 * priced, rng.choice([3.0, 20.0])),
        "overtime_cost_per_hour": (0.5 * priced, 9.0),
    }
    person = replace(person, **_some(rng, chances))
    if rng.random() < 0.25:
        after = rng.choice([120.0, 180.0, 360.0])
        person = replace(person, break_minutes=20.0, break_after_minutes=after)
    if rng.random() < 0.4:
        return person

    def depot():
        return rng.randrange(depots) if rng.random() < 0.3 else person.depot

    def days():
        return tuple(day for day in person.days if rng.random() < 0.85) or person.days

    rota = rng.choice(ROTAS if nights else ROTAS[:2])
    rows = [Hours(days(), float(start), float(end), depot(), depot()) for start, end in rota]
    return replace(person, hours=tuple(rows))


def _timed(rng, problem, nights):
    """A linked care moves with the one that it names, which comes before it."""
    cares, moved = [], []
    for care in problem.cares:
        leader = care.after if care.with_care is None else care.with_care
        shifts = [0, 0, 0, 0, 360] + [-360, 780, 900] * nights
        moved.append(rng.choice(shifts) if leader is None else moved[leader])
        if care.latest < inf:
            opens, closes = max(0.0, care.earliest + moved[-1]), care.latest + moved[-1]
            closes = max(opens, closes) + care.duration * problem.settings.finish_in_window
            if problem.settings.start_step_minutes:
                closes = ceil(closes / 15) * 15.0
            care = replace(care, earliest=opens, latest=closes)
            if rng.random() < 0.2:
                again = closes + rng.choice([45.0, 180.0])
                windows = (opens, closes), (again, again + 90.0)
                care = replace(care, windows=windows, latest=again + 90.0)
        if moved[-1] > 600 and rng.random() < 0.3 and not problem.settings.finish_in_window:
            care = replace(care, duration=rng.choice([180.0, 300.0]))
        chances = {
            "max_time_spread": (0.2, rng.choice([0.0, 15.0, 60.0])),
            "only_after": (0.5 * (care.after is not None), True),
            "unserved_cost": (0.15, rng.choice([0.0, 15.0, 200.0])),
        }
        cares.append(replace(care, **_some(rng, chances)))
    return cares


def _joined(cares):
    links = [(i, other) for i, c in enumerate(cares) for other in (c.with_care, c.partner)]
    return {care for link in links if link[1] is not None for care in link}


def _partnered(rng, cares):
    for index in range(1, len(cares)):
        before, care = cares[index - 1 : index + 1]
        is_free = not {index - 1, index} & _joined(cares) and care.after in (None, index - 1)
        if is_free and before.patient == care.patient and rng.random() < 0.25:
            times = {name: getattr(before, name) for name in ("earliest", "latest", "windows")}
            cares[index] = replace(care, partner=index - 1, **times)
    return tuple(cares)


def _with_chosen_days(rng, cares):
    """Joined cares choose their days only as a pair, and then alike."""
    cares = list(cares)
    for index, care in enumerate(cares):
        other = care.partner if care.with_care is None else care.with_care
        group = {index} if other is None else {index, other}
        rest = [
            replace(c, with_care=None, partner=None) if i == index else c
            for i, c in enumerate(cares)
        ]
        if len(care.days) < 2 or group & _joined(rest) or rng.random() > 0.25:
            continue
        apart = rng.choice([1, 1, 2])
        times = rng.randint(1, min(len(care.days) - 1, most_apart(care.days, apart)))
        for member in group:
            choice = {"days": care.days, "times_per_week": times, "min_days_apart": apart}
            cares[member] = replace(cares[member], **choice)
    return tuple(cares)


def _pins(rng, problem):
    """No two share a patient or a caregiver, and each could be kept by itself."""
    linked = _joined(problem.cares) | {
        end
        for i, care in enumerate(problem.cares)
        if care.after is not None
        for end in (i, care.after)
    }
    pins, patients, people = [], set(), set()
    for index in rng.sample(range(len(problem.cares)), min(4, len(problem.cares))):
        care = problem.cares[index]
        if index in linked or care.patient in patients or care.caregivers > 1:
            continue
        days = (rng.choice(care.days),) if rng.random() < 0.6 else ()
        start = care.earliest if care.latest < inf else 600.0
        able = [
            who
            for who in range(len(problem.caregivers))
            if who not in people and _could_give(problem, who, index, days or care.days, start)
        ]
        if able:
            who = rng.choice(able)
            pins.append(Pin(index, days, *rng.choice([(who, None), (None, start), (who, start)])))
            patients.add(care.patient)
            people.add(who)
    return tuple(pins)


def _could_give(problem, caregiver, care, days, start):
    person, need = problem.caregivers[caregiver], problem.cares[care]
    vehicle, place = problem.vehicles[person.vehicle], problem.place_of(care)

    def fits(shift):
        legs = (shift.depot, place), (place, shift.end_depot)
        out, home = (problem.travel.leg(*leg)[1] / vehicle.speed_factor for leg in legs)
        end = start + need.duration + problem.settings.buffer_minutes + home
        most = min(person.max_daily_minutes, person.max_span_minutes, 120.0)
        return shift.start <= start - out and end <= min(shift.end, start - out + most)

    return (
        problem.may_serve(caregiver, care)
        and len(days) <= person.max_days
        and need.demand <= vehicle.capacity
        and all(start <= problem.windows(care, day)[0][1] for day in days)
        and all(any(map(fits, problem.shifts_on(day, caregiver))) for day in days)
    )


def with_pay_rules(rng, problem):
    """As settings, as some caregivers' own, and as rates."""

    def rules(chance):
        chances = {
            "commute_paid": (chance, rng.random() < 0.2),
            "paid_wait_minutes": (chance, rng.choice([0.0, 10.0, 20.0, 45.0])),
            "long_waits_unpaid": (chance / 2, True),
            "min_shift_minutes": (chance, rng.choice([60.0, 180.0])),
        }
        return _some(rng, chances)

    def rate():
        days = tuple(day for day in range(7) if rng.random() < 0.6) or (0,)
        who = rng.randrange(len(problem.caregivers)) if rng.random() < 0.3 else None
        return Rate(rng.choice([0.9, 1.2, 2.0]), days, None, rng.choice([0.0, 0.0, 600.0]), who)

    return replace(
        problem,
        settings=replace(problem.settings, **rules(0.7)),
        caregivers=tuple(replace(who, **rules(0.15)) for who in problem.caregivers),
        rates=tuple(rate() for _ in range(rng.randrange(3))),
    )
