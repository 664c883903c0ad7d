"""A plant small enough to plan in the head, and ways to study it."""

import csv
from datetime import datetime
from unittest.mock import patch
from zoneinfo import ZoneInfo

from dax_model import to_minute
from flows.cli import main
from flows.inputs.plant import read_plant
from flows.scenarios.study import read_study

# Every trip takes 30 + 2 * 30 + 30 = 120 minutes. Two drivers work for 4 hours each, so four of the six loads
# go out, and only if both drivers can load at 06:00.
FILES = {
    "dax.toml": 'timezone = "America/Chicago"\nslot_min = 15\niteration_limit = 500\n',
    "customers.csv": "customer_id,loading_min,drive_min,unloading_min,gate_hours\nC,30,30,30,\n",
    "orders.csv": "order_id,customer_id,load_type,loads,gate_open,gate_close\n"
    "A,C,regular,6,2027-03-01 07:00,2027-03-01 20:00\n",
    "shifts.csv": "driver_id,shift_start,shift_end\n"
    "Ann,2027-03-01 06:00,2027-03-01 10:00\n042,2027-03-01 06:00,2027-03-01 10:00\n",
    "lines.csv": "line_id\nL1\nL2\n",
}
_PLANTS = {}


def at(text):
    """A minute of March 2027 on the plant's clock, such as `01 06:00`."""
    return to_minute(datetime.fromisoformat(f"2027-03-{text}").replace(tzinfo=ZoneInfo("America/Chicago")))


def write(folder, study, **tables):
    for name, text in (FILES | {f"{table}.csv": text for table, text in tables.items()}).items():
        (folder / name).write_text(text)
    (folder / "study.toml").write_text(study, encoding="utf-8")
    return folder


def scenarios_of(folder, study, flags=None, **tables):
    """Reading a plant takes far longer than reading a study, so the same files are read once."""

    def read_once(folder, overrides, **options):
        if (key := repr((tables, overrides, options))) not in _PLANTS:
            _PLANTS[key] = read_plant(folder, overrides, **options)
        return _PLANTS[key]

    write(folder, study, **tables)
    with patch("flows.scenarios.study.read_plant", read_once):
        return {each.name: each for each in read_study(folder, folder / "study.toml", flags or {}).scenarios}


def dax_scenarios(folder, *flags, out="out"):
    return main(["scenarios", str(folder), str(folder / "study.toml"), "--out", str(folder / out), *flags])


def rows_in(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
