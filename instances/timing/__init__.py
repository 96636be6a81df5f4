"""Start times for fixed routes: least cost, least waiting, steady times, and a sensible hour."""

from instances.timing.choosing import timed

__all__ = ["timed"]
