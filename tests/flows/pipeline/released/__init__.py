"""The synthetic plants of the databases in this folder, each written by the release of its format.

Format 1 (commit 8d75397): `dax run`, and then, with Ann's first shift cut short and Bob's added,
`dax run --from "2037-03-01 10:00"`.

Format 2 (commit 4f172bc): `dax run` at 00:00, and then with the files of noon `dax run --from now` at 12:10.
"""

import lzma
from pathlib import Path

from tests.flows.pipeline.plants import Plant, at, order, shift

FORMAT_1 = {
    "orders": [
        order("A", "07:00"),
        order("Twin", "07:00"),
        order("N", "12:00", load_type="natural"),
        order("M", "15:00", load_type="medical"),
        order("R", "09:00", day=2),
        order("Early", "03:00", day=2),
        "Bad,C,pelleted,,,",
    ],
    "shifts": [shift("Ann", end="10:00"), shift("Bob", start="10:00"), shift("Ann", day=2)],
    "pins": ["A,1,Ann,,"],
}

_SHIFTS = "driver_id,shift_start,shift_end,truck_id,break_min"
_LINES = "line_id,last_load_type,flush_min"
_ACTUALS = "order_id,outcome,load_start,loaded_at,arrival,unloaded_at,return_time,expected_back"


def _report(order_id, outcome, *times):
    return ",".join([order_id, outcome, *(time and at(time) for time in times)])


FORMAT_2 = {
    "shifts": [
        _SHIFTS,
        shift("Ann") + ",T1,30",
        shift("Bob") + ",T2,",
        shift("Ann", day=2) + ",T1,30",
    ],
    "lines": [_LINES, "L1,regular,30", "L2,regular,"],
    "trucks": ["T1,regular,30", "T2,regular,"],
    "orders": [
        order("A", "07:00"),
        order("B", "07:00"),
        order("Refused", "09:00", "17:00"),
        order("C", "09:00"),
        order("Silent", "11:00"),
        order("M", "11:30", load_type="medical"),
        order("N", "15:00", load_type="natural"),
        order("N2", "09:00", day=2, load_type="natural"),
        order("Early", "03:00", day=2),
    ],
    "pins": ["A,1,Ann,L1,", f"Refused,1,Bob,,{at('08:00')}", "M,1,Ann,L1,", "N,1,Ann,L1,"],
}
FORMAT_2_AT_NOON = {
    "lines": [_LINES, "L1,regular,30", "L2,medical,"],
    "pins": ["A,1,Ann,L1,", "M,1,Ann,L1,", "N,1,Ann,L1,"],
    "actuals": [
        _ACTUALS,
        _report("A", "", "06:00", "06:22", "07:00", "07:18", "07:56", ""),
        _report("B", "", "06:02", "06:20", "07:05", "07:20", "07:58", ""),
        _report("C", "", "08:00", "08:25", "09:02", "09:24", "10:00", ""),
        _report("Refused", "refused", "08:00", "08:20", "09:00", "", "09:50", ""),
        _report("M", "", "10:35", "", "", "", "", "12:40"),
    ],
}


def released_plant(folder, version):
    plant = Plant(folder, **{1: FORMAT_1, 2: FORMAT_2 | FORMAT_2_AT_NOON}[version])
    stored = Path(__file__).with_name(f"format_{version}.duckdb.xz")
    plant.db.write_bytes(lzma.decompress(stored.read_bytes()))
    return plant
