"""A run's drafts from first to last, with undo and redo, as its journal has them."""

from __future__ import annotations

from pathlib import Path

from ghhc_dist.editor.draft import Base, Draft, exchanged
from ghhc_dist.editor.journal import Journal
from ghhc_dist.runs.result import load_run
from ghhc_dist.runs.schemas import Row
from instances.editing import EditablePlan


class History:
    """`editable` always holds the present draft. `revision` counts every change to that."""

    def __init__(self, run: Path, edits: Path) -> None:
        self.opened = base = Base(load_run(run))
        self.journal = Journal(edits, run)
        self._bases = {"": base}
        self._drafts = [Draft("", base, base.plan, base.problem.pins, base.steps)]
        self._at = self.revision = 0
        self.saves: list[Row] = []
        self._saved: Draft = self.draft
        try:
            for event in self.journal.read():
                self._follow(event)
            self.editable = EditablePlan(self.draft.problem, self.draft.plan)
        except (KeyError, IndexError, TypeError) as error:
            self.journal.close()
            raise self.journal.damaged() from error
        except BaseException:
            self.journal.close()
            raise

    @property
    def draft(self) -> Draft:
        return self._drafts[self._at]

    @property
    def done(self) -> list[str]:
        return [draft.label for draft in self._drafts[1 : self._at + 1]]

    @property
    def undone(self) -> list[str]:
        return [draft.label for draft in self._drafts[self._at + 1 :]]

    @property
    def is_saved(self) -> bool:
        return self.draft is self._saved

    def add(self, draft: Draft) -> None:
        if draft.base.name not in self._bases:
            draft.base.result.save(self.journal.run_beside(draft.base.name))
            self._bases[draft.base.name] = draft.base
        self._record(draft.as_event(self.draft), draft)

    def go(self, by: int) -> None:
        """Back to undo, and forward to redo."""
        if 0 <= self._at + by < len(self._drafts):
            self._record({"go": by})

    def note_save(self, path: Path, digest: str) -> None:
        self._record({"saved": str(path), "digest": digest})

    def _record(self, event: Row, draft: Draft | None = None) -> None:
        before, editable = self.draft, self.editable
        self.journal.append(event)
        self._follow(event, draft)
        if (now := self.draft).base is not before.base:
            self.editable = EditablePlan(now.problem, now.plan)
            return
        editable.replace(*exchanged(before.plan, now.plan))
        if now.pins != before.pins:
            editable.repin(now.pins)

    def _follow(self, event: Row, draft: Draft | None = None) -> None:
        if "saved" in event:
            self.saves.append(event)
            self._saved = self.draft
            return
        if "go" in event:
            self._at += event["go"]
        else:
            draft = draft or self.draft.after(event, self._base(event["base"]))
            self._drafts[self._at + 1 :] = [draft]
            self._at += 1
        self.revision += 1

    def _base(self, name: str) -> Base:
        if name not in self._bases:
            self._bases[name] = Base(load_run(self.journal.run_beside(name)), name)
        return self._bases[name]
