"""The process in which a search runs. It reads one job, and reports progress and the result."""

from __future__ import annotations

import os
import pickle
import sys

import ghhc_dist


def main() -> None:
    reports = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever else is printed stays out of them

    def report(kind: str, content: object) -> None:
        try:
            pickle.dump((kind, content), reports)
            reports.flush()
        except BrokenPipeError:
            os._exit(1)  # the editor has gone

    try:
        name, arguments, options = pickle.load(sys.stdin.buffer)
        search = getattr(ghhc_dist, name)
        result = search(*arguments, **options, progress=lambda now: report("progress", now))
        report("result", result)
    except KeyboardInterrupt:
        pass
    except Exception as error:
        report("error", str(error) or type(error).__name__)


if __name__ == "__main__":
    main()
