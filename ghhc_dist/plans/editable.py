"""The public face of the editable plan, which speaks of ids and day names as a run's tables do."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import Instance
from ghhc_dist.runs.plans import plans_of, problem_of
from instances import editing
from instances.checker import Violation
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.score import unserved_tasks

if TYPE_CHECKING:
    from ghhc_dist.runs.tables import RunTables

_DAYS = {name: day for day, name in enumerate(DAYS)}


class Visit(NamedTuple):
    """One caregiver at one care. `start` is in minutes after that day's midnight."""

    day: str
    caregiver_id: str
    care_id: str
    start: float


class Price(NamedTuple):
    """The figures of a plan, or what a slot adds to them.

    `faces` sums each patient's different caregivers, and `unserved` counts care-days.
    """

    cost: float
    money: float
    co2_kg: float
    distance_km: float
    faces: int
    unserved: int


@dataclass(frozen=True)
class Slot:
    """A place where `visit` fits the plan as it stood, for `price` more, once `moved` make way."""

    visit: Visit
    price: Price
    moved: tuple[Visit, ...]
    _found: editing.Slot = field(repr=False)


class EditablePlan:
    """A week's plan to take visits out of and put them into. It may break rules meanwhile.

    A care that takes two people has two visits, which are edited one by one. An unknown id or day
    raises `OptionError`.
    """

    def __init__(self, run: RunTables, solution: int | None = None) -> None:
        """A copy of a plan of a `Result`: by default the recommended one."""
        plans, solution = plans_of(run), run.recommended if solution is None else solution
        if solution not in plans:
            raise OptionError(f"the run has no plan {solution!r}")
        self._plan = editing.EditablePlan(problem_of(run), plans[solution])

    @property
    def instance(self) -> Instance:
        return Instance(self._plan.problem)

    def visits(
        self, care_id: str | None = None, day: str | None = None, caregiver_id: str | None = None
    ) -> list[Visit]:
        """All that match, by day, caregiver and time."""
        plan = self._plan
        if care_id is not None:
            found = plan.visits(self._care(care_id))
        else:
            routes = plan.plan if caregiver_id is None else plan.routes(self._person(caregiver_id))
            found = [visit for route in routes for visit in route.visits]
        on = None if day is None else _position("day", day, _DAYS)
        who = None if caregiver_id is None else self._person(caregiver_id)
        kept = (v for v in found if on in (None, v.day) and who in (None, v.caregiver))
        return list(map(self._named, sorted(kept, key=lambda v: (v.day, v.caregiver, v.start))))

    def unserved(self) -> list[tuple[str, str]]:
        """The `care_id` and `day` of what is left out."""
        problem = self._plan.problem
        tasks = unserved_tasks(problem, self._plan.plan)
        return [(problem.cares[care].id, DAYS[day]) for day, care in tasks]

    def remove(self, visit: Visit) -> None:
        """Take a visit out. The others keep their times."""
        if (found := self._placed(visit)) not in self._plan.visits(found.care, found.day):
            raise OptionError(f"the plan has no {visit}. Was it moved since it was listed?")
        self._plan.remove(found)

    def insert(self, what: Slot | Visit) -> None:
        """Take a slot, or put a visit at exactly its start, even if that breaks rules."""
        self._plan.insert(what._found if isinstance(what, Slot) else self._placed(what))

    def slots(
        self, care_id: str, day: str, caregivers: Iterable[str] | None = None, *, give: float = inf
    ) -> list[Slot]:
        """Where one more visit of the care fits, cheapest first. After an edit, ask again.

        The route's other visits may shift by up to `give` minutes.
        """
        people = None if caregivers is None else list(map(self._person, caregivers))
        on = _position("day", day, _DAYS)
        return [
            Slot(self._named(it.visit), _price(it.price), tuple(map(self._named, it.moved)), it)
            for it in self._plan.slots(self._care(care_id), on, people, give=give)
        ]

    def why_not(
        self, care_id: str, day: str, caregiver_id: str, start: float | None = None
    ) -> list[Violation]:
        """What one more visit would break at that start, or else where it breaks least."""
        on = _position("day", day, _DAYS)
        return self._plan.why_not(self._care(care_id), on, self._person(caregiver_id), start)

    def violations(self) -> list[Violation]:
        """Every broken rule. A care that is left out breaks none."""
        return self._plan.violations()

    def price(self) -> Price:
        return _price(self._plan.price())

    def checkpoint(self) -> int:
        """A point to which `undo` can go back."""
        return self._plan.checkpoint()

    def undo(self, to: int | None = None) -> None:
        """Take back the last edit, or all since a checkpoint."""
        self._plan.undo(to)

    @cached_property
    def _cares(self) -> dict[str, int]:
        return {care.id: index for index, care in enumerate(self._plan.problem.cares)}

    @cached_property
    def _people(self) -> dict[str, int]:
        return {person.id: index for index, person in enumerate(self._plan.problem.caregivers)}

    def _care(self, name: str) -> int:
        return _position("care", name, self._cares)

    def _person(self, name: str) -> int:
        return _position("caregiver", name, self._people)

    def _named(self, visit: editing.Visit) -> Visit:
        problem, (day, care, who, start) = self._plan.problem, visit
        return Visit(DAYS[day], problem.caregivers[who].id, problem.cares[care].id, start)

    def _placed(self, visit: Visit) -> editing.Visit:
        day, care = _position("day", visit.day, _DAYS), self._care(visit.care_id)
        return editing.Visit(day, care, self._person(visit.caregiver_id), float(visit.start))


def editable(problem: Problem, plan: Plan) -> EditablePlan:
    made = EditablePlan.__new__(EditablePlan)
    made._plan = editing.EditablePlan(problem, plan)
    return made


def routes_of(plan: EditablePlan) -> Plan:
    return plan._plan.plan


def _price(price: editing.Price) -> Price:
    return Price(price.cost, price.money, price.co2, price.km, price.faces, price.unserved)


def _position(kind: str, name: str, positions: Mapping[str, int]) -> int:
    if name not in positions:
        raise OptionError(f"there is no {kind} {name!r}")
    return positions[name]
