"""What the writer of the workbook and its reader agree on."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable

CONTENTS, VISITS = "Contents", "Visits"
KEY_ROW, HEADING_ROW = 2, 3
ROSTER_HEADINGS = ("Day", "From", "To", "What", "Patient", "Address", "Together with", "Notes")
LEAVING, RETURNING, ENDING, BREAK = "Leave ", "Back at ", "End at ", "Break"
"""How a roster begins the lines that are no visits."""
CAREGIVER_KEY, PLAN_KEY = "Caregiver id: ", "Plan mark: "

Line = tuple[str, str, str, int]
"""Day, caregiver, care and the printed start. A break has the empty care."""


def mark_of(lines: Iterable[Line]) -> str:
    """A workbook holds its plan twice. This tells later on which of the two was edited."""
    spaced = {(*(" ".join(text.split()) for text in line[:3]), line[3]) for line in lines}
    return hashlib.sha256(json.dumps(sorted(spaced)).encode()).hexdigest()[:12]
