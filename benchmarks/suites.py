"""The instances in a data folder, and the figures that they are set against."""

from __future__ import annotations

import atexit
import csv
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import vrplib

from benchmarks.overhead import rota_overhead

SECONDS = {
    "agencies": 120.0,
    "real-pay": 120.0,
    "three-faces": 120.0,
    "fronts": 120.0,
    "hhcrsp": 60.0,
    "uhhc": 60.0,
    "weeks": 120.0,
    "vrptw": 60.0,
    "periodic": 60.0,
    "consistent": 30.0,
}
FRONT_SUITES = ("agencies", "real-pay", "three-faces", "fronts", "weeks")
LARGE_AGENCY, LARGE_AGENCY_SECONDS = 300, 300.0
"""From so many clients, an agency gets so long."""
HHCRSP_DIVISOR = 3.0
"""That benchmark averages distance, lateness and worst lateness, where ghhc adds them."""


class Case(NamedTuple):
    suite: str
    name: str
    path: Path
    reference: float | None = None
    """The published cost, the km of a week's known plan, or the cheap end of a known front."""
    reference_co2: float | None = None
    rota: Path | None = None
    clients: int = 0

    @property
    def objective(self) -> str:
        return "both" if self.suite in FRONT_SUITES else "cost"

    @property
    def seconds(self) -> float:
        return LARGE_AGENCY_SECONDS if self.clients >= LARGE_AGENCY else SECONDS[self.suite]

    @property
    def divisor(self) -> float:
        return HHCRSP_DIVISOR if self.suite == "hhcrsp" else 1.0

    @property
    def bytes(self) -> int:
        files = self.path.iterdir() if self.path.is_dir() else [self.path]
        return sum(file.stat().st_size for file in files)

    def yardstick(self, column: str = "cost") -> float | None:
        """What that figure of a run is set against."""
        if column.endswith("overhead"):
            return rota_overhead(self.path, self.rota) if self.rota else None
        return self.reference_co2 if column == "co2_kg" else self.reference


def find_cases(data: Path) -> list[Case]:
    """A suite whose folder is absent is left out."""
    return list(_cases(data.resolve()))


def narrowed(cases: Sequence[Case], suites: Sequence[str], words: Sequence[str]) -> list[Case]:
    """Raises `LookupError` for a word that no name holds, which is likely to be a slip."""
    cases = [case for case in cases if not suites or case.suite in suites]
    for word in words:
        if not any(word in case.name for case in cases):
            raise LookupError(f"no instance has {word!r} in its name")
    if not cases:
        raise LookupError("found no instance; benchmarks/README.md says what the folder holds")
    return [case for case in cases if not words or any(word in case.name for word in words)]


def _cases(data: Path) -> Iterator[Case]:
    agencies = sorted(_agencies(data / "agencies"), key=lambda case: case.bytes)
    yield from agencies
    if (tables := data / "agencies" / "real-pay").is_dir():
        yield from (_laid_over(case, tables) for case in agencies if case.rota)
    yield from (_with_three_faces(case) for case in agencies if 0 < case.clients < LARGE_AGENCY)
    for suite in ("hhcrsp", "uhhc"):
        for row in _listed(data / suite / "best.csv"):
            file = data / suite / row["file"]
            yield Case(suite, file.stem, file, float(row["published"]))
    for row in _listed(data / "weeks" / "reference.csv"):
        known = float(row["known_km"]), float(row["known_co2_kg"])
        yield Case("weeks", row["week"], data / "weeks" / row["week"], *known)
    for best in sorted(data.glob("vrptw/*.sol")):
        cost = float(vrplib.read_solution(best)["cost"])
        yield Case("vrptw", best.stem, best.with_suffix(".vrp"), cost)
    for row in _listed(data / "periodic" / "best.csv"):
        week = data / "periodic" / row["week"]
        yield Case("periodic", week.name, week, float(row["published_km"]))
    for week in sorted(data.glob("periodic/consistent-*"), key=lambda w: (len(w.name), w.name)):
        yield Case("consistent", week.name, week)


def _agencies(folder: Path) -> Iterator[Case]:
    """A week with a known front is held to that, and any other to its rota."""
    for week in sorted(path.parent for path in folder.glob("*/patients.csv")):
        if front := _listed(folder / f"{week.name}.front.csv"):
            cost, co2 = (min(float(row[end]) for row in front) for end in ("cost", "co2_kg"))
            yield Case("fronts", week.name, week, cost, co2)
        elif (rota := folder / f"{week.name}.rota.csv").exists():
            clients = len(_listed(week / "patients.csv"))
            yield Case("agencies", week.name, week, rota=rota, clients=clients)


def _laid_over(case: Case, tables: Path) -> Case:
    """An agency with these tables in place of its own."""
    return _copied(case, tables.name, *tables.glob("*.*"))


def _with_three_faces(case: Case) -> Case:
    """An agency whose patients see three caregivers, or six if a care takes two. No rota does."""
    case, cares = _copied(case, "three-faces"), _listed(case.path / "cares.csv")
    doubles = {care["patient_id"] for care in cares if int(care.get("caregivers") or 1) > 1}
    patients = _listed(case.path / "patients.csv")
    for patient in patients:
        patient["max_caregivers"] = "6" if patient["patient_id"] in doubles else "3"
    with (case.path / "patients.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(patients[0]))
        writer.writeheader()
        writer.writerows(patients)
    return case._replace(rota=None)


def _copied(case: Case, suite: str, *others: Path) -> Case:
    """Into another suite. The copy lasts as long as we run."""
    name, scratch = f"{case.name}-{suite}", tempfile.mkdtemp(prefix="ghhc-benchmark-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    (copy := Path(scratch, name)).mkdir()
    for file in (*case.path.glob("*.*"), *others):
        shutil.copyfile(file, copy / file.name)
    return case._replace(suite=suite, name=name, path=copy)


def _listed(file: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(file.read_text().splitlines())) if file.exists() else []
