"""What the JSON benchmarks share: their faults, their fields, and a patient's services."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from instances.errors import Fault, Findings, InputError, refusal
from instances.io.formats.one_day import Row

Fields = Mapping[str, str]
"""The names that each part of a file may hold. The file itself is the part with no name."""


@contextmanager
def json_faults(file: str, kind: str, findings: Findings) -> Iterator[None]:
    """Turns whatever goes wrong with JSON of another shape into an InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(dict.fromkeys([*findings.faults, *error.faults])) from None
    except json.JSONDecodeError as error:
        fault = Fault(file, error.lineno, cause=f"is not valid JSON: {error.msg}")
    except KeyError as error:
        fault = Fault(file, cause=f"is not {kind}: {error} is missing")
    except (
        TypeError,
        ValueError,
        IndexError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        fault = Fault(file, cause=f"is not {kind}: a field has the wrong form ({error})")
    else:
        return
    raise InputError([*findings.faults, fault])


def refuse_other_fields(
    file: str, known: Fields, content: Any, findings: Findings, part: str = ""
) -> None:
    for record in content if part and isinstance(content, list) else [content]:
        for name, value in record.items():
            if value is None or value == []:
                continue
            if name not in known[part].split():
                refuse_field(file, name, f"in {part or 'the instance'} is a field", findings)
            elif name in known:
                refuse_other_fields(file, known, value, findings, name)


def refuse_field(file: str, name: str, what: str, findings: Findings) -> None:
    cause, advice = f"{what} whose rule ghhc cannot keep", "Remove it to plan without that rule."
    if (fault := Fault(file, None, None, name, cause, advice)) not in findings.faults:
        findings.faults.append(fault)


def cares_of(file: str, patient: Row, needs: list[Row], services: list[Row]) -> list[Row]:
    """A care for each service, with that as its only skill. Nobody gives two of a patient's."""
    usual = {service["id"]: service.get("default_duration") for service in services}
    cares: list[Row] = []
    for number, need in enumerate(needs, 1):
        if (service := need["service"]) not in usual:
            cause = f"patient {patient['id']!r} needs the unknown service {service!r}"
            raise refusal(file, cause, "Add it to services.")
        duration = usual[service] if need.get("duration") is None else need["duration"]
        ids = {"care_id": f"{patient['id']}-{number}", "patient_id": patient["id"]}
        cares.append(ids | {"duration": duration, "skills": [service]})
    if len(cares) < 2:
        return cares
    link, first = patient.get("synchronization") or {}, cares[0]["care_id"]
    kind = link.get("type")
    if kind == "simultaneous":  # which already takes different people, and all or none
        return [cares[0], *(care | {"with": first} for care in cares[1:])]
    if kind == "independent" and len(cares) == 2:
        return [cares[0], cares[1] | {"partner": first}]
    if kind == "sequential" and len(cares) == 2:
        # The benchmarks measure from start to start; a gap runs from the first care's end.
        least, most = (gap - cares[0]["duration"] for gap in ends(link["distance"], "min", "max"))
        gaps = {"after": first, "min_gap": least, "max_gap": most}
        return [cares[0], cares[1] | {"partner": first} | gaps]
    cause = f"patient {patient['id']!r} has {len(cares)} services with synchronization {kind!r}"
    advice = "Only simultaneous services, or two sequential or independent ones, can be kept."
    raise refusal(file, cause, advice)


def ends(span: Any, first: str = "start", last: str = "end") -> tuple[float, float]:
    """Of a span that is written as a pair, or with names."""
    low, high = (span[first], span[last]) if isinstance(span, dict) else span
    return low + 0, high + 0  # a null is not a default
