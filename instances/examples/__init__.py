"""Bundled instances. Their people, homes and needs are made up."""

from pathlib import Path

EXAMPLE_WEEK = Path(__file__).parent / "week"
"""An agency of 60 patients and 10 caregivers, with two offices and a mixed fleet."""

TEMPLATE = Path(__file__).parent / "template"
"""A tiny week to copy and fill in."""

WEEKDAYS = Path(__file__).parent / "weekdays"
"""Five days of 60 patients and 10 caregivers, with two offices, a mixed fleet and no prices."""
