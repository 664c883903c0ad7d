from datetime import datetime

import pytest

from dax_model.problem.clock import to_minute
from dax_model.problem.errors import InputError
from dax_model.problem.settings import Settings
from dax_model.replanning.calendar import Calendar
from flows.plant_clock import as_argument, read_time

ZONE = "America/Chicago"


def minute(text):
    return to_minute(datetime.fromisoformat(text))


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("2027-03-01", "2027-03-01T00:00-06:00"),
        ("2027-07-01 12:00", "2027-07-01T12:00-05:00"),
        ("2027-03-01T12:00Z", "2027-03-01T06:00-06:00"),
        ("2027-03-01 12:00:01", "2027-03-01T12:01-06:00"),
        ("2027-11-07T01:30-06:00", "2027-11-07T01:30-06:00"),
    ],
)
def test_a_time_is_read_on_the_plants_clock(text, meant):
    assert as_argument(read_time("--from", text, ZONE), ZONE) == meant


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("noon", "is not a time"),
        ("0001-01-01", "is not a time"),
        ("2027-03-14 02:30", "clock change"),
        ("2027-11-07 01:30", "2027-11-07T01:30-05:00 or 2027-11-07T01:30-06:00"),
    ],
)
def test_an_unclear_time_is_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        read_time("--from", text, ZONE)


@pytest.mark.parametrize("hours", [0.25, 0.75, 1, 8, 24])
@pytest.mark.parametrize(
    "anchor", ["2027-03-13T00:00-06:00", "2027-11-06T02:30-05:00", "2027-11-07T01:30-06:00"]
)
def test_horizons_tile_the_time_around_a_clock_change(anchor, hours):
    start = minute(anchor)
    calendar = Calendar(start, Settings(timezone=ZONE, horizon_hours=hours))
    while start < minute(anchor) + 3 * 1440:
        horizon = calendar.horizon_at(start)
        assert horizon.start == start < horizon.end
        assert calendar.horizon_at(horizon.end - 1) == horizon
        start = horizon.end
