"""How soon the editor's page opens, and how soon an edit is answered. It needs Chromium.

python -m benchmarks.editor INSTANCE ROTA [--edits 120] [--seed 0]
"""

from __future__ import annotations

import argparse
import json
import os
import random
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from typing import Any

import ghhc_dist
from tests.browser import open_browser  # type: ignore[import-not-found, unused-ignore]

EDIT_MS, OPEN_MS = 100, 3000
_OPENINGS = 3

# Each is timed in the page: until the answer is read, and until the page is drawn again.
_EDIT = """
const [action, picks, done] = arguments;
const visits = visitsIn(routesOn(state.day)).filter((visit) => !visit.pin);
const [one, other] = picks.map((share) => visits[Math.floor(share * visits.length)]);
const to = { day: one.day, caregiver: other.caregiver.index, start: other.start };
const body = { ...asked(one), other: asked(other), to };
if (action === "all days") body.scope = "all";
const began = performance.now();
const name = action === "all days" ? "move" : action;
call(action === "places" ? "places" : "edit", { ...body, action: name }).then((answer) => {
  const answered = performance.now() - began;
  if (action !== "places") receive(answer);
  clearTimeout(reviewed.timer);
  requestAnimationFrame(() => setTimeout(() => done([answered, performance.now() - began])));
}, () => done(null));
"""
_DRAWN = "requestAnimationFrame(() => setTimeout(() => arguments[0](performance.now())))"


@contextmanager
def served(run: Path) -> Iterator[str]:
    command = [sys.executable, "-m", "ghhc_dist", "edit", str(run), "--no-browser", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout is not None
        try:
            yield json.loads("".join(iter(server.stdout.readline, "}\n")) + "}")["url"]
        finally:
            server.terminate()  # a job in the background ignores SIGINT


def edit_times(browser: Any, count: int, seed: int) -> dict[str, list[list[float]]]:
    """Random edits, most of which break rules, and half of which are undone."""
    chance, times = random.Random(seed), defaultdict(list)
    kinds = ["move", "all days", "swap", "pin", "leave_out", "places"]
    for number in range(count):
        kind = kinds[number % len(kinds)]
        for action in [kind, *["undo"] * (kind != "places" and chance.random() < 0.5)]:
            picks = [chance.random(), chance.random()]
            if timed := browser.execute_async_script(_EDIT, action, picks):
                times[action].append(timed)
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("rota", type=Path)
    parser.add_argument("--edits", type=int, default=120)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    os.environ["no_proxy"] = "localhost,127.0.0.1"  # where the driver listens
    with TemporaryDirectory() as folder, open_browser() as browser:
        ghhc_dist.adopt(given.instance, given.rota, output=(run := Path(folder, "run")))
        began = time.perf_counter()
        with served(run) as address:
            print(f"The address is printed after {time.perf_counter() - began:.1f} s.")
            openings = []
            for _ in range(_OPENINGS):
                browser.get("about:blank")
                browser.get(address)
                openings.append(browser.execute_async_script(_DRAWN))
            times = edit_times(browser, given.edits, given.seed)
    print(f"The page opens in {', '.join(f'{ms:.0f}' for ms in openings)} ms.\n")
    print("| request | count | median ms | 95th percentile | median until drawn |")
    print("|---|--:|--:|--:|--:|")
    slowest = 0.0
    for action, own in times.items():
        answered, drawn = zip(*own, strict=True)
        high = quantiles(answered, n=20, method="inclusive")[-1]
        slowest = max(slowest, high * (action != "places"))
        print(
            f"| {action} | {len(own)} | {median(answered):.0f} | {high:.0f} | {median(drawn):.0f} |"
        )
    sys.exit(slowest > EDIT_MS or max(openings) > OPEN_MS)


if __name__ == "__main__":
    main()
