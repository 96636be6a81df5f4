"""Tools for researchers: the exact model, metrics, studies and batches."""

BOUND_SECONDS = 40.0
JOBS = ("solve", "improve")
"""What the jobs of a batch can do."""
