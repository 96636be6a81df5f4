"""One run that is being edited: an answer to each thing that its page may ask."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import cached_property
from pathlib import Path

from ghhc_dist.editor import moves
from ghhc_dist.editor.answers import Answers, outcome_record, place_record, price_record
from ghhc_dist.editor.asking import Ask
from ghhc_dist.editor.downloads import DOWNLOADS, download
from ghhc_dist.editor.draft import Draft, exchanged
from ghhc_dist.editor.edits import EDITS
from ghhc_dist.editor.history import History
from ghhc_dist.editor.proposals import SEARCHES, Proposal
from ghhc_dist.errors import OptionError
from ghhc_dist.plans.differences import START
from ghhc_dist.report.comparison import comparison
from ghhc_dist.report.data import run_data
from ghhc_dist.report.plans import stored_detail, unstored_plan
from ghhc_dist.runs.plans import plan_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import Row
from instances.editing import EditablePlan

_TURNS = {"undo": -1, "redo": 1}


class StaleError(Exception):
    """The page that asked has not seen the latest edit."""


class Session:
    def __init__(self, run: Path, edits: Path) -> None:
        self.run, self.history = run, History(run, edits)
        self._answers = Answers(self.history)
        self._lock = threading.RLock()
        self._proposal: Proposal | None = None
        self._whole: tuple[Draft, Row] | None = None

    def page_data(self) -> Row:
        """The run's other plans have only their totals, until they are asked for."""
        data, state = self._run_data, self.state()
        named = {"solution_id": "edited", "title": "Your plan"}
        plans = [state.pop("plan") | named, *data["plans"]]
        first = {"firstPlan": "edited", "firstView": "day"}
        return data | first | {"plans": plans, "editing": state, "downloads": DOWNLOADS}

    @cached_property
    def _run_data(self) -> Row:
        return run_data(self.history.opened.result, self.history.opened.problem)

    def state(self, _: Ask | None = None) -> Row:
        with self._lock:
            draft, plan = self.history.draft, self.history.editable
            if self._whole is None or self._whole[0] is not draft:
                self._whole = draft, self._answers.whole(draft, plan)
            return self.standing() | {"plan": self._whole[1]}

    def poll(self, _: Ask | None = None) -> Row:
        progress = None
        if proposal := self._proposal:
            search = proposal.search
            progress = asdict(search.progress) | {
                "title": proposal.title,
                "isRunning": search.is_running,
                "isStopping": search.is_stopping,
                "error": search.error,
            }
        history = self.history
        return {"revision": history.revision, "isSaved": history.is_saved, "search": progress}

    def review(self, ask: Ask) -> Row:
        with self.at_revision(ask) as (draft, plan):
            problem = plan.problem
        return self._answers.review(draft, problem, compared=ask.flag("compared"))

    def stored_plan(self, ask: Ask) -> Row:
        base, number = self.history.opened, ask.number("plan", START, 1e9)
        if number == START and base.start is not None:
            return unstored_plan(base.problem, base.start, None)
        if number not in base.result.front["solution_id"].to_pylist():
            raise OptionError(f"The run holds no routes of plan {number}.")
        plan = plan_of(base.result, base.problem, int(number))
        return stored_detail(base.result, base.problem, int(number), plan, base.start)

    def places(self, ask: Ask) -> Row:
        with self.at_revision(ask) as (_, plan):
            found = moves.places(plan, ask.subject(plan))
            return {"places": [place_record(plan, place) for place in found]}

    def swaps(self, ask: Ask) -> Row:
        with self.at_revision(ask) as (_, plan):
            found = moves.swaps(plan, ask.visit(plan))
        return {"swaps": [[v.care, v.caregiver, price_record(o.price)] for v, o in found]}

    def preview(self, ask: Ask) -> Row:
        """What an edit would do."""
        with self.at_revision(ask) as (before, plan):
            draft, trial = (
                EDITS[ask.choice("action", ("move", "swap"))](self.history, ask),
                plan.copy(),
            )
            trial.replace(*exchanged(before.plan, draft.plan))
            return outcome_record(moves.outcome(plan, trial))

    def edit(self, ask: Ask) -> Row:
        action, history = ask.choice("action", (*EDITS, *_TURNS, "accept")), self.history
        with self.at_revision(ask) as (before, plan):
            price, known = plan.price(), set(plan.violations())
            if self._proposal and action != "accept":
                raise OptionError(f"“{self._proposal.title}” is open. Accept or discard it first.")
            if action in _TURNS:
                history.go(_TURNS[action])
            elif action == "accept":
                history.add(self._open_proposal().draft)
                self._proposal = None
            else:
                history.add(EDITS[action](history, ask))
            plan = history.editable
            now, broken = plan.price(), [one for one in plan.violations() if one not in known]
            answer = self._answers.standing(now) | self.poll()
            answer |= outcome_record(moves.Outcome(plan, now - price, broken))
            if history.draft.base is before.base:
                return answer | {"patch": self._answers.patch(before)}
            return answer | self.state()

    def search(self, ask: Ask) -> Row:
        with self.at_revision(ask) as (draft, plan):
            if self._proposal:
                raise OptionError(f"“{self._proposal.title}” is still open.")
            self._proposal = SEARCHES[ask.choice("kind", SEARCHES)](draft, plan, ask)
            return self.poll()

    def stop(self, _: Ask) -> Row:
        self._open_proposal().search.stop()
        return self.poll()

    def proposal(self, ask: Ask) -> Row:
        """Beside the present draft."""
        with self.at_revision(ask) as (present, plan):
            draft = self._open_proposal().draft
            proposed, before = EditablePlan(draft.problem, draft.plan), plan.price()
            entry = self._answers.whole(draft, proposed, present.plan)
        entry["comparison"] = comparison(proposed.problem, present.plan, draft.plan)
        return {"plan": entry, "change": price_record(proposed.price() - before)}

    def discard(self, _: Ask | None = None) -> Row:
        with self._lock:
            if self._proposal:
                self._proposal.search.kill()
            self._proposal = None
            return self.poll()

    def as_run(self) -> Result:
        with self._lock:
            return self.history.draft.as_run(self._answers.against, self.history.done)

    def note_save(self, path: Path, digest: str) -> None:
        with self._lock:
            self.history.note_save(path, digest)

    def standing(self) -> Row:
        with self._lock:
            return self._answers.standing(self.history.editable.price()) | self.poll()

    def download(self, ask: Ask) -> tuple[str, bytes]:
        with self.at_revision(ask):
            return download(self.as_run(), self.run.resolve().name, ask)

    def close(self) -> None:
        self.discard()
        self.history.journal.close()

    @contextmanager
    def at_revision(self, ask: Ask) -> Iterator[tuple[Draft, EditablePlan]]:
        """Holds off other requests, and refuses one from a page that is behind."""
        with self._lock:
            if ask.number("revision", 0, 1e15) != self.history.revision:
                raise StaleError("The plan was changed in another tab.")
            yield self.history.draft, self.history.editable

    def _open_proposal(self) -> Proposal:
        if self._proposal is None:
            raise OptionError("No search is open.")
        return self._proposal
