import datetime as dt
from math import inf

import pytest

from instances.io.sheets import cells
from instances.io.sheets.prices import price
from instances.io.sheets.windows import windows

READINGS = {
    cells.clock: {
        510: ["8:30", "08:30:00", "8:30 AM", "8.30am", "8h30", "8 h 30", "510", dt.time(8, 30)],
        720: ["12:00 PM", "noon", "12h", dt.time(11, 59, 59, 999_000)],
        30: ["12:30 a.m.", "0:30"],
        1230: ["8:30\u202fPM"],
        1530: ["25:30", dt.timedelta(hours=25.5), dt.datetime(1900, 1, 1, 1, 30)],
    },
    cells.minutes: {
        90: ["90", "90 min", "1:30", "1h30", "1,5 h", "1 hour 30 minutes", dt.time(1, 30)],
        -15: ["-15", "−15", "-0:15", -15.0],
        inf: ["no limit", inf],
    },
    cells.number: {1234.5: ["1234,5", "1,234.5", "1.234,5", "1 234,5", "1'234.5", "1.2345E3"]},
    cells.share: {0.2: ["20%", "20 %", "0,2"]},
    cells.days: {
        (0, 2): ["Mon;Wed", "mon, wed", "Wednesday and Monday", "MO/WE", "Mon. Weds"],
        (0, 1, 2, 3, 4): ["Mon–Fri", "Monday to Friday", "mon - fri", "weekdays"],
        (0, 5, 6): ["Sat-Mon", "weekend;Mon"],
    },
    cells.days_or_none: {(): ["none", "None ", "off", []], (1,): ["Tue"]},
    price: {
        12.5: [
            "£12.50",
            "12,50 €",
            "12,50\xa0€",
            "€ 12,5",
            "EUR 12.50",
            "12.5 GBP",
            "US$12.50",
            12.5,
        ],
        1234.5: ["£1,234.50", "1.234,50 €", "1 234,50 kr."],
        -3: ["-£3", "£-3", "-3 €"],
    },
    windows: {
        ((600, 840), (960, 1080)): [
            "10:00-14:00;16:00-18:00",
            "16:00 – 18:00, 10:00 – 14:00",
            "10am to 2pm or 4 PM to 6 PM",
            "10h-14h / 16h-18h",
            "600-840;960-1080",
            ["10:00-14:00", "16:00-18:00"],
            [[600, 840], [960, 1080]],
        ],
        ((600, 720), (720, 1530)): ["10:00-12:00;12:00-25:30"],
    },
    cells.text: {"7": [7.0, " 7\xa0"], "007": ["007"], "Zoë": ["Zoe\u0308"]},
}
REFUSALS = {
    cells.clock: [
        "7-2",
        "22:00-06:00",
        "0830",
        "8:75",
        "13:00 PM",
        "8:3",
        "soon",
        "2025-01-06 08:30",
        dt.date.max,
    ],
    cells.minutes: ["30-45", "min", "1,2,3 h"],
    cells.number: ["nan", "1_000", "1,23,4", True],
    cells.whole: ["1.5", "inf"],
    cells.days: ["M", "T", "1-5", "Mon-Wed-Fri", "Mon-", "lundi", ";"],
    cells.days_or_none: ["-", "none;Mon"],
    price: ["45p", "45p/mile", "£", "£12 €", "12-14 €", "(£5)", True],
    windows: ["10-14", "8.30-9.30", "1000-1400", "10:00", "10:00-", "14:00-10:00", ";", dt.time(9)],
    cells.text: [dt.date(2025, 1, 2)],
}


@pytest.mark.parametrize(
    ("parse", "cell", "meaning"),
    [(p, cell, v) for p, cases in READINGS.items() for v, ways in cases.items() for cell in ways],
)
def test_spellings(parse, cell, meaning):
    assert parse(cell) == meaning


@pytest.mark.parametrize(("parse", "cell"), [(p, c) for p, ways in REFUSALS.items() for c in ways])
def test_what_is_unclear_is_refused(parse, cell):
    with pytest.raises(cells.CellError):
        parse(cell)
