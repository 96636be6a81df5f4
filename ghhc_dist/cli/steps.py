"""The steps of an improved plan, in a summary."""

from __future__ import annotations

import json
import shlex
import textwrap
from pathlib import Path

from ghhc_dist.cli.printing import say
from ghhc_dist.runs.result import Result
from instances.diagnosis.wording import counted

_SHOWN = 12
_WIDTH, _MOST_LINES = 100, 12


def steps_taken(result: Result) -> str | None:
    """The title of a run that `adopt` made of some steps."""
    taken = json.loads(result.run["options"][0].as_py() or "{}").get("steps")
    return taken and f"Your plan with step{'s' * (len(taken) > 1)} {', '.join(map(str, taken))}"


def say_steps(result: Result, folder: Path | str) -> None:
    if result.steps is None:
        return
    first, *steps = result.steps.to_pylist()
    if first["changes"]:
        title = f"Mends: {counted(first['changes'], 'care')} must change, whatever else you take"
    else:
        title = "With no change to anybody's care"
    say(f"\n{title}", bold=True)
    _say_step(0, first["message"])
    if not steps:
        say("\nNo change was found that saves money, within the limit and the guards.")
        return
    cares = counted(sum(step["changes"] for step in steps), "care")
    say(f"\n{counted(len(steps), 'step')}, changing {cares}", bold=True)
    for step in steps[:_SHOWN]:
        needs = step["needs"].replace(";", ", ")
        after = f"Only with step{'s' * (',' in needs)} {needs}. " if needs else ""
        _say_step(step["step"], after + step["message"])
    if rest := steps[_SHOWN:]:
        saving = sum(step["saving"] for step in rest)
        say(f"  and {len(rest)} more, saving {saving:,.2f}; see the report, or steps.parquet")
    some = ",".join(str(step["step"]) for step in steps[:2])
    run = shlex.quote(str(folder))
    say(f"  To take only some: ghhc adopt INSTANCE {run} --steps {some} -o NEW-RUN")


def _say_step(number: int, message: str) -> None:
    """A long one is cut short, but keeps its last sentence, which has the saving."""
    wrapper = textwrap.TextWrapper(_WIDTH, f"  {number:>2}. ", " " * 6, break_on_hyphens=False)
    lines = wrapper.wrap(message)
    if len(lines) > _MOST_LINES:
        rest = f"      ... changes.parquet has every visit. {message.rpartition('. ')[2]}"
        lines = [*lines[: _MOST_LINES - 1], rest]
    for line in lines:
        say(line)
