import pytest

from flows.inputs.cells import BadCell
from flows.inputs.cells.gate_hours import read_gate_hours
from flows.inputs.cells.weekdays import read_weekdays


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        ("Mon-Fri", "01234"),
        ("Fri to Mon", "0456"),
        ("mo, we & Fridays", "024"),
        ("Weekends", "56"),
        ("M-F", "01234"),
    ],
)
def test_weekdays(cell, days):
    assert read_weekdays(cell) == set(map(int, days))


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("Mon-Fri 06:00-17:00; Sat 07:00-12:00", "Mon-Fri 06:00-17:00; Sat 07:00-12:00"),
        ("Mon, Wed: 6-12, 13-17\nSun closed", "Mon, Wed 06:00-12:00, 13:00-17:00"),
        ("6 a.m. to 5 p.m. (weekdays), 7-12 Sat", "Mon-Fri 06:00-17:00; Sat 07:00-12:00"),
        ("daily 22:00-04:00; Sun closed", "Mon-Sat 22:00-04:00"),
        ("Mo-Fr 24h", "Mon-Fri 00:00-24:00"),
        ("Mon-Sun 06:00-17:00", "06:00-17:00"),
    ],
)
def test_gate_hours_by_weekday(cell, hours):
    assert read_gate_hours(cell) == read_gate_hours(hours) == hours


@pytest.mark.parametrize(
    "cell",
    [
        "Mon-Fri",
        "Sun closed",
        "06:00-17:00; Sat 07:00-12:00",
        "Mon-Fri 8-5",
        "Mon-Fry 6-14",
        "6-14 except Sun",
        "Mon-Sat 6-17; Sat 7-12",
    ],
)
def test_gate_hours_that_are_not_guessed(cell):
    with pytest.raises(BadCell):
        read_gate_hours(cell)
