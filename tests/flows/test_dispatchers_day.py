"""The commands of docs/day.md, in their order, give what the page says."""

import re
import shlex
import subprocess
from pathlib import Path

from flows.cli import main
from flows.inputs.ingest import quiet_files
from tests.flows.pipeline.plants import assert_whole, rows

ROOT = Path(__file__).parents[2]
# The morning's actuals are those of a good plan, so the demo's search must not depend on the machine's speed.
QUICKLY = {"demo": ["--iteration-limit", "2000", "--time-limit", "30"], "run": ["--time-limit", "0.5"]}


def commands(page):
    blocks = "".join(re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL))
    return re.findall(r"^.*<<END\n(?:.*\n)*?END\n|^.+\n", blocks, re.MULTILINE)


def test_the_day_goes_as_the_page_says(tmp_path, monkeypatch, prefect_server):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(quiet_files, "QUIET_S", 0)
    for command in commands("docs/day.md"):
        if command.startswith("dax "):
            words = shlex.split(command)[1:]
            assert main(words + QUICKLY.get(words[0], [])) == 0, command
        else:
            subprocess.run(command, shell=True, check=True)

    db = tmp_path / "mill" / "dax.duckdb"
    assert_whole(db)
    assert (tmp_path / "monday.xlsx").exists()
    service = "SELECT delivered, on_time, refused, unreported > 0 FROM service_by_day WHERE day(day) = 1"
    assert rows(db, service) == [(7, 7, 1, True)]
    days = "SELECT order_id, day(load_start) FROM schedule WHERE order_id IN ('SO-1011', 'SO-2001')"
    assert dict(rows(db, days)) == {"SO-1011": 2, "SO-2001": 1}
    shared = "SELECT order_id, stop_no, state FROM schedule WHERE trip_id = 'SO-1001/1' ORDER BY 2"
    assert rows(db, shared) == [("SO-1001", 1, "delivered"), ("SO-1049", 2, "delivered")]
    assert (
        rows(db, "SELECT order_id FROM deliveries WHERE driver_id IS DISTINCT FROM planned_driver_id") == []
    )
    used = "SELECT sum(hired_cost) > 0, sum(overtime_cost) > 0, sum(late_cost) > 0 FROM cost_by_day"
    assert rows(db, used) == [(True, True, True)]
    while_away = "load_start BETWEEN '2027-03-01 08:00' AND '2027-03-01 12:24'"
    assert rows(db, f"FROM schedule WHERE driver_id = 'D02' AND {while_away}") == []
    assert rows(db, "FROM alerts WHERE kind NOT IN ('must_go_left_out', 'cleaning_added')") == []
