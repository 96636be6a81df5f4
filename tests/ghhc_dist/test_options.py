from math import inf, nan

import numpy as np
import pytest

from ghhc_dist import OptionError, Options
from ghhc_dist.solving.options import search_settings


@pytest.mark.parametrize(
    ("given", "limits"),
    [
        ({}, (60, None)),
        ({"preset": "paper"}, (None, 120)),
        ({"preset": "paper", "time_limit": 5}, (5, None)),
        ({"generations": 7}, (None, 7)),
        ({"generations": 7, "time_limit": 5}, (5, 7)),
    ],
)
def test_limits(given, limits):
    settings = search_settings(Options(**given), cores=2)
    assert (settings.time_limit, settings.generations) == limits


def test_islands_follow_the_cores_only_in_a_timed_run():
    assert search_settings(Options(), cores=2).islands == 5
    assert search_settings(Options(), cores=16).islands == 16
    assert search_settings(Options(generations=3), cores=16).islands == 5
    assert search_settings(Options(islands=3), cores=16).islands == 3


def test_values_become_plain():
    options = Options(seed=np.int64(3), variants="alpha, beta")
    assert type(options.seed) is int
    assert options.variants == ("alpha", "beta")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("time_limit", value) for value in (0, -1, nan, inf, "60")),
        *(("generations", value) for value in (0, 1.5, True)),
        *(("variants", value) for value in ("", "omega", 3)),
        ("seed", -1),
        ("seed", None),
        ("islands", 0),
        ("objective", "speed"),
        ("continuity", "no"),
        ("crossover_rate", 1.1),
        ("address", ""),
    ],
)
def test_a_bad_value_is_refused_by_name(name, value):
    with pytest.raises(OptionError, match=name):
        Options(**{name: value})
