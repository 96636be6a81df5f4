"""Bundled instances. Their people, homes and needs are made up."""

from pathlib import Path

EXAMPLE_WEEK = Path(__file__).parent / "week"
"""A generated seven-day agency of 40 clients, set on the map: split shifts, pay rules, cyclists."""

EXAMPLE_ROTA = Path(__file__).parent / "week.rota.csv"
"""The fixed rounds by which that agency serves everything, as a plan file."""

EXAMPLE_MONTH = Path(__file__).parent / "month"
"""The rows that March 2027 adds to that agency's tables: absences, dated cares and a holiday."""

WEEKDAYS = Path(__file__).parent / "weekdays"
"""Five days of 60 patients and 10 caregivers, with two offices, a mixed fleet and no prices."""

TEMPLATE = Path(__file__).parent / "template"
"""A tiny agency to copy and fill in."""
