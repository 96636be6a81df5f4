"""Plans that come as a table of visits: an agency's rota, an export, or another solver's answer.

`files` reads the file as `lines`, by way of `grids` if it is one. `entries` reads their cells,
`matching` settles the cares, `routing` makes routes, and `unrounding` finds the true times behind
the printed ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ghhc_dist.plans.reading.entries import Entry, EntryReader, without_repeats
from ghhc_dist.plans.reading.files import lines_of_file, lines_of_run
from ghhc_dist.plans.reading.lines import Line
from ghhc_dist.plans.reading.matching import misstatements, settle_cares
from ghhc_dist.plans.reading.phrases import Vocabulary
from ghhc_dist.plans.reading.routing import drafts_of, no_later
from ghhc_dist.plans.reading.unrounding import true_plan
from ghhc_dist.runs.tables import RunTables
from instances.checker.violation import Violation, breach
from instances.errors import Findings, describe, refusal
from instances.io.formats.solutions import read_solution
from instances.io.sheets.delimited import decode
from instances.io.sheets.limits import MAX_BENCHMARK_BYTES, check_limit
from instances.model.plan import Plan
from instances.model.problem import Problem


@dataclass(frozen=True)
class PlanFile:
    plans: dict[int, Plan]
    """By `solution_id`, which is 1 unless the file says otherwise."""
    misstated: list[Violation]
    """What the file states of its plans that is not so."""
    warnings: list[str] = field(default_factory=list)
    visits: Sequence[Entry] = ()


def read_plan_file(problem: Problem, path: Path) -> PlanFile:
    """Raises `InputError` for all the rows that it cannot use."""
    if not path.exists():
        raise refusal(str(path), "does not exist", "Name a run's folder, or a table of visits.")
    if path.suffix.lower() == ".json":
        return _benchmark_solution(problem, path)
    findings, words = Findings(), Vocabulary(problem)
    reader = EntryReader(problem, lines := lines_of_file(path, words, findings), words, findings)
    return _plans(problem, lines, reader, reader.entries(), findings)


def plan_of_run(problem: Problem, run: RunTables, solution_id: int) -> PlanFile:
    """A run's plan in terms of a problem that may have changed since."""
    lines, unknown = lines_of_run(run, solution_id), Findings()
    vehicles = {vehicle.id for vehicle in problem.vehicles if problem.settings.shared_vehicles}
    for line in lines:
        line.cells["solution_id"] = 1
        if line.cells["vehicle_id"] not in vehicles:
            del line.cells["vehicle_id"]
    reader = EntryReader(problem, lines, Vocabulary(problem), unknown)
    entries = reader.entries()
    if lines and not entries:
        unknown.raise_faults()
    read = _plans(problem, lines, reader, entries, Findings())
    if lost := len(lines) - len(entries):
        read.warnings.append(
            f"{lost} of the run's visits are left out: the instance lacks their care or caregiver."
        )
    return read


def _plans(
    problem: Problem,
    lines: Sequence[Line],
    reader: EntryReader,
    entries: list[Entry],
    findings: Findings,
) -> PlanFile:
    settle_cares(problem, entries, findings)
    findings.raise_faults()
    reader.place_on_time_line(entries)
    findings.raise_faults()
    entries = without_repeats(entries)
    states_breaks = any("break_starts_at" in line.headings for line in lines)
    plans = {}
    for solution_id in sorted({entry.solution_id for entry in entries} or {1}):
        own = [entry for entry in entries if entry.solution_id == solution_id]
        drafts = drafts_of(problem, own, findings)
        plans[solution_id] = no_later(problem, true_plan(problem, drafts, states_breaks), drafts)
    visits = [entry for entry in entries if entry.cares]
    misstated = [m for entry in visits for m in misstatements(problem, reader.patients, entry)]
    return PlanFile(plans, misstated, describe(findings.warnings), visits)


def _benchmark_solution(problem: Problem, path: Path) -> PlanFile:
    try:
        check_limit(path.name, path.stat().st_size, MAX_BENCHMARK_BYTES, "bytes")
        content = decode(path.name, path.read_bytes(), Findings())
    except OSError as error:
        raise refusal(path.name, f"cannot be read: {error}") from None
    plan, misstated = read_solution(problem, path.name, content)
    found = (breach(problem, "figures", m.message, m.day, m.caregiver, m.care) for m in misstated)
    return PlanFile({1: plan}, [replace(violation, solution_id=1) for violation in found])
