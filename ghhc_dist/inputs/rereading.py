"""A benchmark file as a stored run read it: by an earlier release, or with another rounding."""

from __future__ import annotations

from dataclasses import replace

from ghhc_dist.inputs.instance import Instance
from instances.io.formats.rounding import ROUNDING_ADVICE
from instances.io.formats.variants import other_readings


def as_stored(instance: Instance, fingerprint: str) -> Instance:
    """The reading that has this fingerprint, with a warning last. If none has, `instance`."""
    if fingerprint == instance.fingerprint:
        return instance
    for problem, difference in other_readings(instance.problem):
        kept = (warning for warning in instance.warnings if ROUNDING_ADVICE not in warning)
        note = f"The file is read as it was when the run was started: {difference}."
        other = replace(instance, problem=problem, warnings=(*kept, note))
        if other.fingerprint == fingerprint:
            return other
    return instance
