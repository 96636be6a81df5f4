"""Where a batch keeps each job's tables and its instance, so that a job opens as a run."""

from __future__ import annotations

from pathlib import Path

from instances.errors import refusal

MARKER, INSTANCES = "batch.json", "instances"
PART = "part-0.parquet"
LAST_TABLE = "run"
"""Written last, so a job that has this table has them all."""
_LISTED = 5


def part_of(table: str, job: str) -> str:
    return f"{table}/job={job}/{PART}"


def is_batch(folder: Path) -> bool:
    return (folder / MARKER).is_file()


def jobs_in(batch: Path) -> list[str]:
    return sorted(f.parent.name.removeprefix("job=") for f in batch.glob(part_of(LAST_TABLE, "*")))


def job_named(batch: Path, asked: str | None) -> str:
    """The only job, the job of that name, or the only one whose name begins so."""
    if not is_batch(batch):
        raise refusal(str(batch), "is not a batch, so it has no jobs", "Leave the job out.")
    jobs = jobs_in(batch)
    fitting = [asked] if asked in jobs else [job for job in jobs if job.startswith(asked or "")]
    if len(fitting) == 1:
        return str(fitting[0])
    if asked is None:
        cause = f"is a batch of {len(jobs)} jobs"
    else:
        cause = f"has {len(fitting) or 'no'} jobs whose name begins {asked!r}"
    choice = fitting or jobs
    names = ", ".join(choice[:_LISTED]) + (" and more" if len(choice) > _LISTED else "")
    raise refusal(str(batch), cause, f"Name one with --job: {names}." if names else "")
