"""A run that the first release replanned from Tue 01:00, after Ann had left. Never regenerate it.

That release took all of Monday as past, with Ann's visit at 26:00. Bob was on his way to `early`.
"""

from pathlib import Path

import ghhc_dist
from ghhc_dist.runs.plans import problem_of
from tests.planning import replanned, rows

STORED = Path(__file__).parent / "stored"


def test_it_opens_with_the_past_that_it_had_and_checks():
    run = ghhc_dist.load_run(STORED / "run-format-1")
    assert sorted(problem_of(run).past.starts.values()) == [75, 1560]
    for instance in (run.instance, STORED / "week"):
        report = ghhc_dist.check(instance, run)
        assert report.violations == ()
        assert not [warning for warning in report.warnings if "fingerprint" in warning]


def test_replanning_it_hands_on_the_night_visit_that_is_still_to_come():
    run = ghhc_dist.load_run(STORED / "run-format-1")
    result = replanned(run, ghhc_dist.read(STORED / "week").problem, "Tue 01:05")
    assert rows(result, "changes", "day", "care_id", "new_caregiver_id") == [("Mon", "turn", "cat")]
