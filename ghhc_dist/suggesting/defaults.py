"""How many options a patient is offered."""

OPTIONS = 3
MOST_OPTIONS = 10
