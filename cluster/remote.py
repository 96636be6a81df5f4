"""The workers' code as Ray actors and tasks."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import ray
import ray.cloudpickle

from cluster import workers

ray.cloudpickle.register_pickle_by_value(workers)

DRIVER_ROOT = str(Path(__file__).resolve().parent.parent)

IslandActor: Any = ray.remote(workers.IslandActor)
load_solver: Any = ray.remote(workers.load_solver)
balance_plan: Any = ray.remote(workers.balance_plan)
code_digest: Any = ray.remote(workers.code_digest)
warm_up: Any = ray.remote(workers.warm_up)
run_job: Any = ray.remote(workers.run_job)


def cause_of(error: Exception) -> str:
    """The line of a Ray error that says what went wrong, without its traceback."""
    lines = str(error).strip().splitlines() or [type(error).__name__]
    return lines[-1] if "Traceback" in str(error) or 'File "' in str(error) else lines[0]
