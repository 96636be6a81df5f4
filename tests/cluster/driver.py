"""A whole run on a private Ray, as a script: `driver.py SECONDS`. It prints a line an epoch."""

import json
import os
import signal
import sys

from cluster.opening import open_backend
from cluster.search import run_search
from ghhc_dist.checker import violations
from islands.settings import SearchSettings
from tests.builders import random_problem


def main():
    problem = random_problem(1)
    settings = SearchSettings(time_limit=float(sys.argv[1]), islands=2, population=8)
    import ray  # noqa: F401  (as a user may have, before the backend opens)

    environment, handler = dict(os.environ), signal.getsignal(signal.SIGTERM)
    with open_backend("ray") as backend:
        outcome = run_search(backend, problem, settings, lambda _: print("epoch", flush=True))
        balanced = backend.balance(problem, [each.plan for each in outcome.front[:2]], 10)
    result = {
        "ended": outcome.ended,
        "statuses": sorted({each.status for each in balanced}),
        "violations": sum(len(violations(problem, each.plan)) for each in balanced),
        "as_found": environment == dict(os.environ) and handler == signal.getsignal(signal.SIGTERM),
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
