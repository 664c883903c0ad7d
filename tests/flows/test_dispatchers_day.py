"""The day of docs/day.md: its commands, and what its buttons send."""

import re
import shlex
import subprocess
from pathlib import Path

import httpx

from flows.board.plant import Location, Plant
from flows.board.preview import preview
from flows.board.web import Hosting
from flows.cli import main
from flows.inputs.ingest import quiet_files
from flows.server import watching
from flows.server.board import serving_board
from tests.flows.pipeline.plants import assert_whole, rows

ROOT = Path(__file__).parents[2]
# The morning's tickets are those of a good plan, so the demo's search must not depend on the machine's speed.
QUICKLY = {"demo": ["--iteration-limit", "2000", "--time-limit", "30"]}


def follow(section):
    """Run the commands under that heading."""
    text = (
        (ROOT / "docs/day.md").read_text(encoding="utf-8").partition(f"## {section}")[2].partition("## ")[0]
    )
    for command in re.findall(r"```sh\n(.*?)```", text, re.DOTALL)[0].splitlines():
        if command.startswith("dax "):
            words = shlex.split(command)[1:]
            assert main(words + QUICKLY.get(words[0], [])) == 0, command
        else:
            subprocess.run(command, shell=True, check=True)


def test_the_day_goes_as_the_page_says(tmp_path, monkeypatch, prefect_server):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(quiet_files, "QUIET_S", 0)
    folder, db = tmp_path / "mill", tmp_path / "mill" / "dax.duckdb"
    follow("The evening before")

    def at(time_of_day):
        monkeypatch.setenv("DAX_NOW", f"2027-03-01 {time_of_day}")

    def tell(kind, **answers):
        return board.post(f"news/{kind}", json={"answers": answers}).raise_for_status().json()["entry_id"]

    def replan():
        """Gives the drivers to tell."""
        watching.replan(prefect_server, "mill", folder, False, {}, for_entries=True)
        assert rows(db, "SELECT DISTINCT status FROM runs") == [("completed",)]
        return [each["driver_id"] for each in board.get("to-tell").json()["drivers"]]

    with (
        serving_board([Plant("mill", Location(folder, db))], Hosting(port=0), preview) as address,
        httpx.Client(base_url=f"{address}/api/plants/mill/", trust_env=False, timeout=60) as board,
    ):
        at("06:40")
        sheets = {
            "day": "2027-03-01",
            "seen_run": 1,
            "driver_ids": board.get("to-tell").json()["without_a_sheet"],
        }
        board.post("told", json=sheets).raise_for_status()
        tell("left", load="SO-1001/1", at="06:30")
        assert replan() == []
        sick = tell("sick", driver_id="D05", until="18:00")
        assert "D05" in replan()
        board.delete(f"entries/{sick}").raise_for_status()

        at("09:00")
        follow("09:00")
        replan()
        tell("late", load="SO-1050/1", at="13:00")
        tell("accepts_later", order_id="SO-1012", until="23:00")
        assert "D02" in replan()
        while_away = "load_start BETWEEN '2027-03-01 08:00' AND '2027-03-01 12:59'"
        assert rows(db, f"FROM schedule WHERE driver_id = 'D02' AND {while_away}") == []

        at("13:00")
        tell("refused", load="SO-1050/1")
        tell("back", load="SO-1050/1")
        tell("rush", customer_id="C05", load_type="regular", quantity="8", until="23:59")
        replan()
        medicated = board.get("search", params={"q": "medicated SO-1006"}).json()["loads"][0]
        assert {each["place"] for each in medicated["trace"] if each["side"] == "after"} == {"line", "truck"}

    follow("21:00")
    assert_whole(db)
    assert (tmp_path / "tuesday.xlsx").exists()
    assert rows(db, "SELECT delivered > 0, refused FROM service_by_day WHERE day(day) = 1") == [(True, 1)]
    assert rows(db, "SELECT day(load_start) FROM schedule WHERE order_id = 'DESK-0301-1'") == [(1,)]
    assert rows(db, "SELECT still_open FROM unassigned WHERE order_id = 'SO-1050'") in ([], [(True,)])
    assert rows(db, "FROM alerts WHERE kind IN ('contamination', 'broken_rule', 'doubtful_report')") == []
