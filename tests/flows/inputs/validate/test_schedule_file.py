from datetime import datetime

import pytest

from dax_model.problem.settings import Settings
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.validate.findings import InvalidInput
from flows.inputs.validate.schedule_file import read_schedule
from tests.flows.inputs.ingest.readers.workbooks import xlsx
from tests.flows.plant_files import ZONE, rows_of

CONFIG = PlantConfig(Settings(timezone=ZONE))
HEADERS = "order_id,load_no,driver_id,line_id,load_start"


def schedule(path, content):
    path.write_bytes(content)
    return read_schedule(path, CONFIG)


def test_a_csv_keeps_its_row_numbers_and_repeats_and_loses_its_guards(tmp_path):
    row = "'=A,1,007,L1,2027-03-01T06:00:00-06:00,x\n"
    trips = schedule(tmp_path / "plan.csv", f"{HEADERS},extra\n{row}\n{row}".encode())
    assert rows_of(trips) == [(number, "=A", 1, "007", "L1", "01 06:00", *[None] * 4) for number in (2, 4)]


def test_utc_offset_settles_only_a_time_that_the_clocks_repeat(tmp_path):
    starts = [(datetime(2027, 11, 7, 1, 30), "-05:00"), (datetime(2027, 11, 7, 1, 30), "-06:00")]
    starts.append((datetime(2027, 11, 7), "-06:00"))  # Moved by hand, with the old offset left beside it.
    plan = [[*HEADERS.split(","), "utc_offset"], *(["A", 1, "D1", "L1", *start] for start in starts)]
    trips = schedule(tmp_path / "plan.xlsx", xlsx({"left out": [["order_id"]], "Plan": plan}))
    assert trips["load_start"].dt.strftime("%H:%M").tolist() == ["06:30", "07:30", "05:00"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{HEADERS}\nA,1,,L1,2027-03-01 06:00\n", "row 2, column driver_id: This is empty"),
        (f"{HEADERS}\nA,1,D1,L1,2027-03-01\n", "no time of day"),
        (f"{HEADERS}\nA,1,D1,L1,3/1/2027 6:00\n", "date_order"),
        ("order_id,load_no\nA,1\n", "column driver_id is missing"),
        ("", "empty"),
    ],
)
def test_an_unreadable_schedule_is_refused(tmp_path, content, cause):
    with pytest.raises(InvalidInput, match=cause):
        schedule(tmp_path / "plan.csv", content.encode())
