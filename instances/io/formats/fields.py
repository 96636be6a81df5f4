"""What the JSON benchmarks share: how faults are told, and which fields can be kept."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from instances.errors import Fault, Findings, InputError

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
