"""A new plan's effects in sentences."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

from ghhc_dist.checker import violations
from ghhc_dist.plans.effects.measures import Measure
from ghhc_dist.plans.effects.people import (
    NOTICED_MINUTES,
    CaregiverEffect,
    PatientEffect,
    WorkingWeek,
    in_words,
)
from instances.diagnosis.wording import counted, hours_and_minutes, some_of
from instances.model.plan import Plan
from instances.model.problem import Problem

_FAULTS = {"long_day": "day", "short_rest": "rest", "unserved": "care-day"}
"""Measures whose label opens with this noun, in the plural."""
_NOTHING = 5e-3


def verdict(problem: Problem, by_key: Mapping[str, Measure]) -> str:
    """One sentence that follows a plan's name. No saving stands without what it rests on."""
    money, unit = by_key["money"], "" if problem.has_prices else " km"
    saved = money.before - money.after
    amount = f"{money.shown(abs(saved))}{unit}"
    text = f"saves {amount} against yours" if saved > 0 else f"costs {amount} more than yours"
    text = text if abs(saved) >= _NOTHING else "costs the same as yours"
    broken, unserved, penalties = map(by_key.get, ("breaches", "unserved", "penalties"))
    if broken and broken.before:
        text += f" (which breaks {counted(round(broken.before), 'rule')})"
    gains, losses = list[str](), list[str]()
    if broken and broken.after:
        losses.append(f"itself breaks {counted(round(broken.after), 'rule')}")
    if unserved and (more := round(unserved.before - unserved.after)):
        served = f"serves {'more' if more > 0 else 'less'} care ({counted(abs(more), 'care-day')})"
        (gains if more > 0 else losses).append(served)
    if penalties and penalties.verdict:
        change = penalties.shown(abs(penalties.after - penalties.before))
        is_less = penalties.verdict == "better"
        phrase = f"has {change} {'less' if is_less else 'more'} in penalties"
        (gains if is_less else losses).append(phrase)
    if saved <= -_NOTHING and not gains and not (broken and broken.before):
        better = (one.label for one in by_key.values() if one.verdict == "better")
        gains += [f"does better on {labels}"] if (labels := some_of(better)) else []
    for word, phrases in (("and", gains), ("but", losses)):
        text += f", {word} {' and '.join(phrases)}" if phrases else ""
    return f"{text}."


def on_its_own_instance(problem: Problem, money: Measure, then: float) -> str:
    """For a starting plan whose cost the instance has changed, as by a new hire's guarantee."""
    more, unit = money.after - then, "" if problem.has_prices else " km"
    change = f"{money.shown(abs(more))}{unit} {'more' if more > 0 else 'less'} than"
    return (
        f"Yours is priced on this instance. On its own it cost {money.shown(then)}{unit}, "
        f"and this plan costs {change if abs(more) >= _NOTHING else 'the same as'} that."
    )


def faults_before(problem: Problem, before: Plan, by_key: Mapping[str, Measure]) -> Iterator[str]:
    if (broken := by_key.get("breaches")) and broken.before:
        rules = Counter(found.rule for found in violations(problem, before))
        kinds = some_of(f"{rule} ({count:,})" for rule, count in rules.most_common())
        yield f"Your plan broke {counted(rules.total(), 'rule')}: {kinds}."
    for key, noun in _FAULTS.items():
        if (fault := by_key.get(key)) and fault.before:
            had = counted(round(fault.before), noun) + fault.label.removeprefix(f"{noun}s")
            now = f"{fault.after:,.0f}" if fault.after else "none"
            yield f"Your plan already had {had}, and this one has {now}."


def worse_for_caregivers(problem: Problem, staff: Sequence[CaregiverEffect]) -> Iterator[str]:
    def rises(amount: Callable[[WorkingWeek], float], least: float) -> list[tuple[float, str]]:
        found = ((amount(one.after) - amount(one.before), one.name) for one in staff)
        return sorted((rise for rise in found if rise[0] >= least), key=lambda rise: -rise[0])

    def listed(what: str, found: list[tuple[float, str]], shown: Callable[[float], str]) -> str:
        names = some_of(f"{name} by {shown(amount)}" for amount, name in found)
        return f"{what} for {counted(len(found), 'caregiver')}: {names}."

    if idle := [one.name for one in staff if "no work at all" in one.worse]:
        yield f"No work is left for {counted(len(idle), 'caregiver')}: {some_of(idle)}."
    if found := rises(lambda week: -week.paid_minutes, NOTICED_MINUTES):
        yield listed("Paid hours fall", found, hours_and_minutes)
    if problem.has_prices and (found := rises(lambda week: -week.pay, 1.0)):
        yield listed("Pay falls", found, "{:,.2f}".format)
    if called := [one for one in staff if one.days_off_lost]:
        names = some_of(f"{one.name} ({', '.join(one.days_off_lost)})" for one in called)
        yield f"A day off is worked by {counted(len(called), 'caregiver')}: {names}."
    if found := rises(lambda week: week.split_days, 1):
        yield listed("Split days rise", found, "{:g}".format)
    if found := rises(lambda week: week.short_shifts, 1):
        yield listed("Shifts under 2 hours rise", found, "{:g}".format)
    if found := rises(lambda week: week.unpaid_waiting_minutes, NOTICED_MINUTES):
        yield listed("Unpaid waiting rises", found, hours_and_minutes)
    if found := rises(lambda week: week.commute_minutes, NOTICED_MINUTES):
        is_unpaid = all(
            one.after.commute_minutes == one.after.unpaid_commute_minutes for one in staff
        )
        what = "Unpaid commuting rises" if is_unpaid else "Commuting rises"
        yield listed(what, found, hours_and_minutes)


def worse_for_patients(patients: Sequence[PatientEffect]) -> Iterator[str]:
    if meeting := sorted((p for p in patients if p.strangers), key=lambda p: -len(p.strangers)):
        names = some_of(f"{one.name} meets {len(one.strangers)}" for one in meeting)
        yield f"Strangers come to {counted(len(meeting), 'patient')}: {names}."
    if more := [one for one in patients if one.faces_after > one.faces_before > 0]:
        names = some_of(f"{p.name} from {p.faces_before} to {p.faces_after}" for p in more)
        yield f"Faces rise for {counted(len(more), 'patient')}: {names}."
    if closer := [(pair, one.name) for one in patients for pair in one.closer]:
        pair, name = min(closer, key=lambda found: found[0].minutes_after - found[0].minutes_before)
        count = counted(sum(bool(one.closer) for one in patients), "patient")
        yield f"Two cares come much closer for {count}. Most for {name}: {in_words(pair)}."
