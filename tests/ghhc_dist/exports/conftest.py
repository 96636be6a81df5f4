import time
from types import SimpleNamespace

import pytest

from ghhc_dist.exports import calendars


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """The calendars' clock, which moves only as they wait for it."""
    clock = SimpleNamespace(now=time.time())
    clock.time = lambda: clock.now
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr(calendars, "time", clock)
    return clock
