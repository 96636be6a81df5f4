"""The time zone that places a plan's week in the calendar."""

from __future__ import annotations

from zoneinfo import ZoneInfo, available_timezones

from ghhc_dist.errors import OptionError
from instances.errors import did_you_mean


def zone_named(name: str) -> ZoneInfo:
    zones = available_timezones()
    if str(name) in zones:
        return ZoneInfo(str(name))
    cities = sorted(zone for zone in zones if zone.casefold().endswith(f"/{name}".casefold()))
    guess = f"Did you mean {cities[0]!r}?" if cities else did_you_mean(str(name), zones, 0.8)
    raise OptionError(
        f"timezone must be a name such as Europe/Rome, not {name!r}. {guess or ''}".rstrip()
    )
