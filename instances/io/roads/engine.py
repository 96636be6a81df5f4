"""Runs OSRM's engine, in a Python that has osrm-bindings and may not have ghhc.

`python engine.py` says which OSRM that is. `python engine.py MAP.osrm` answers each line of
sources and destinations with a table. It has no socket, and ends when its input closes, as that
does however ghhc ends. All lines are JSON.
"""

from __future__ import annotations

import json
import os
import sys
from importlib.metadata import version
from typing import Any

import osrm


def table(engine: Any, sources: list[list[float]], targets: list[list[float]]) -> dict[str, Any]:
    points = [(round(lon, 6), round(lat, 6)) for lat, lon in sources + targets]
    question = osrm.TableParameters(
        coordinates=points,
        sources=list(range(len(sources))),
        destinations=list(range(len(sources), len(points))),
        annotations=["distance", "duration"],
        generate_hints=False,
    )
    found, answer = engine.Table(question), {}
    for name in ("distances", "durations"):
        answer[name] = [list(row) for row in found[name]]
    return answer | {
        side: [{"distance": place["distance"]} for place in found[side]]
        for side in ("sources", "destinations")
    }


def main(arguments: list[str]) -> None:
    if not arguments:
        print(json.dumps([version("osrm-bindings"), os.path.dirname(osrm.__file__)]))
        return
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as answers:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # OSRM logs to both
        engine = osrm.OSRM(storage_config=arguments[0], algorithm="MLD", use_shared_memory=False)
        for line in sys.stdin:
            print(json.dumps(table(engine, *json.loads(line))), file=answers, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
