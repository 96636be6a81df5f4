import datetime as dt

import pytest

from instances.io.sheets import dates
from instances.io.sheets.cells import CellError

MONDAY = dt.date(2027, 3, 22)
SPELLINGS = (
    "2027-03-22|2027/3/22|20270322|22/03/2027|3/22/27|22.3.2027|22. 3. 2027|22-Mar-27|22MAR2027|"
    "22nd of March, 2027|Monday, March 22, 2027|Mon 22 Mar '27|Mar. 22 2027|22/03/2027 (Mon)|"
    "2027-Mar-22|46468"
)


@pytest.mark.parametrize("written", SPELLINGS.split("|"))
def test_a_date_is_read_alone_and_with_a_time(written):
    assert dates.when(written)[:3] == (0, MONDAY, None)
    for time in () if written == "46468" else (" 18:30", ", 6:30 PM", " at 18.30", " 18:30:00"):
        assert dates.when(written + time)[:3] == (0, MONDAY, 1110)


def test_moments():
    for cell in (dt.datetime(2027, 3, 22, 18), 46468.75, "2027-03-22T18:00:00.000+01:00"):
        assert dates.date_and_time(cell)[:3] == (0, MONDAY, 1080)
    for cell in (MONDAY, dt.datetime(2027, 3, 22), "2027-03-22 00:00:00"):
        assert dates.date(cell) == MONDAY
    for cell in ("Tue 06:30", "tuesday, 6:30am", "Tue06:30", "Tue 23 March 06:30", "Tue 23/3 6h30"):
        assert dates.when(cell) == (1, None, 390, None)
    for cell in ("Tue 0630", "Tue 6.30", "Tue 390"):
        assert dates.when(cell) == (1, None, 390, "is read as 06:30")
    assert dates.when("Sun 25:00").minute == 1500


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("03/04/2027", "day or its month first"),
        ("Tue 22 March 2027", "is a Monday"),
        ("30 Feb 2027", "not a date of the calendar"),
        ("22 March", "no year"),
        ("Tue 11", "hours or minutes"),
        ("08:30", "not a day"),
        ("soon", "not a day"),
    ],
)
def test_what_is_unclear_is_refused(cell, cause):
    with pytest.raises(CellError, match=cause):
        dates.when(cell)


def test_other_dates_settle_which_is_the_month():
    assert dates.puts_day_first(["03/04/2027", "13/04/2027"]) is True
    assert dates.puts_day_first(["03/04/2027", "04/13/2027"]) is False
    assert dates.puts_day_first(["03/04/2027", "13/04/2027", "04/13/2027"]) is None
    assert dates.puts_day_first(["03/04/2027", "04/04/2027"]) is None
    assert dates.puts_day_first(["03/04/2027", "04/04/2027"], is_one_week=True) is True
    assert dates.date("03/04/2027", day_first=False) == dates.date("Thu 03/04/2027")


def test_a_date_in_a_known_week_needs_no_year_or_order():
    for cell in ("2-Jan", "02/01", "01/02/2027", "Sat 2 Jan 08:00"):
        assert dates.when(cell, monday=dt.date(2026, 12, 28)).date == dt.date(2027, 1, 2)
