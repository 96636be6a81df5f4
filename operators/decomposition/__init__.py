"""Smaller problems that stand for a week: one day of it, or a few of its caregivers."""
