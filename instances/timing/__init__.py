"""Start times for fixed routes: least cost, least waiting, steady times, and a sensible hour."""

from instances.timing.choosing import timed, timed_among, timed_sparingly

__all__ = ["timed", "timed_among", "timed_sparingly"]
