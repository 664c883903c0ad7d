import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from dax_model.problem.settings import Settings
from flows.cli import main
from flows.inputs.draft.exports import exports_in
from flows.inputs.ingest.config import read_config
from flows.inputs.plant import load_plant
from tests.flows.inputs.ingest.readers.workbooks import WRITERS
from tests.flows.plant_files import FILES, read, rows_of


def test_the_plant_is_valid_as_written_and_with_every_comment_taken_up(tmp_path):
    assert main(["init", str(tmp_path / "new" / "plant")]) == 0
    folder = tmp_path / "new" / "plant"
    plant = load_plant(folder, strict=True)
    assert (len(plant.problem.loads), plant.details["SO-1"]) == (6, '{"product":"Dairy 18"}')
    toml = folder / "dax.toml"
    toml.write_text(re.sub(r"(?m)^# (?=\w+ = |\[)", "", toml.read_text()))
    config = read_config(folder)
    daily = Settings(replan="on_change", shift_updates="by_driver", carry_days=2, steady=True, goal="cost")
    daily = daily.replace(truck_capacity=24, quantity_tolerance=0.05, combine_loads=True, max_stops=3)
    daily = daily.replace(loading_min=20, unloading_min=25, plant_location=(42, -93))
    assert config.settings.model_dump() == daily.replace(currency="$", wage_per_hour=25).model_dump()
    assert (config.date_order, config.words["statuses"]) == ("dmy", {"credit check": "held"})
    assert config.unread_columns == "refuse"


@pytest.mark.parametrize("name", ["dax.toml", "Orders_March.xlsx"])
def test_it_never_writes_over_or_beside_a_plant(tmp_path, capsys, name):
    (tmp_path / name).write_text("mine")
    assert main(["init", str(tmp_path)]) == 2
    assert name in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "mine")]


EXPORTS = {
    "VA05_20270301.txt": "Beleg\tPos\tDebitor\tArt\tWunschtermin\tTonnen\tProdukt\tSilo\tPhase\tPreis\n"
    "4711\t10\tK1\tregular\t15/03/2027\t48\tMilch\t2\tOpen\t310\n"
    "4711\t20\tK1\tmedicated\t15/03/2027\t24\tKalb\t1\tOpen\t410\n"
    "4712\t10\tK2\tBio\t16/03/2027\t24\tLege\t1\tCancelled\t390\n",
    "export (3).csv": "Konto;Name;Ladezeit;Fahrzeit;Entladezeit\nK1;Meier;20;30;25\nK2;Schulz;20;45;25\n",
    "week 11.xlsx": WRITERS["xlsx"](
        {"Crew": [["Driver", "2027-03-15", "2027-03-16"], ["Ann", "F", "OFF"]], "Notes": [["Oil", "change"]]}
    ),
}


def init_from(tmp_path, exports):
    for name, content in exports.items():
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return main(["init", str(tmp_path / "plant"), "--from", *(str(tmp_path / name) for name in exports)])


def test_exports_are_copied_and_mapped_and_the_marked_lines_settle_the_rest(tmp_path, capsys):
    assert init_from(tmp_path, EXPORTS) == 0
    folder, said = tmp_path / "plant", capsys.readouterr().out
    assert {path.name for path in folder.iterdir()} == {*EXPORTS, "dax.toml", "lines.csv"}
    assert all((folder / name).read_bytes() == (tmp_path / name).read_bytes() for name in EXPORTS)
    for question in ("time zone", "truck take", "'Phase'", "shift codes", "week 11.xlsx[Notes]", "a guess"):
        assert question in said
    config = read_config(folder)
    assert (config.settings.steady, config.settings.carry_days, config.date_order) == (True, 2, "dmy")
    assert (config.settings.replan, config.settings.shift_updates) == ("on_change", "by_driver")

    text = (folder / "dax.toml").read_text("utf-8").replace('"UTC"', '"America/Chicago"')
    text = re.sub(r'# (?=truck_capacity|"Phase" = "status")', "", text)
    text = text.replace('# "F" = "?"', 'F = "6-14"').replace('# "Bio" = "?"', 'Bio = "natural"')
    (folder / "dax.toml").write_text(text, "utf-8")
    (folder / "VA05_20270301.txt").rename(folder / "VA05_20270302.txt")
    tables = read(folder, strict=True).tables
    assert rows_of(tables.orders, "order_id", "customer_id", "load_type", "gate_open", "loads", "status") == [
        ("4711/10", "K1", "regular", "15 00:00", 2, "open"),
        ("4711/20", "K1", "medical", "15 00:00", 1, "open"),
        ("4712/10", "K2", "natural", "16 00:00", 1, "cancelled"),
    ]
    assert tables.orders["details"][0] == '{"Produkt":"Milch","Silo":"2"}'
    assert rows_of(tables.shifts, "driver_id", "shift_start") == [("Ann", "15 06:00")]


def test_tables_that_no_export_holds_are_written_to_be_filled_in(tmp_path, capsys):
    assert init_from(tmp_path, {"open.csv": "Order,Customer,Due\nA,=C1,2027-03-01\nB,C2,2027-03-01\n"}) == 0
    assert "no load type" in capsys.readouterr().out
    assert (tmp_path / "plant" / "customers.csv").read_text().splitlines()[1:] == ["'=C1,,,", "C2,,,"]
    assert read_config(tmp_path / "plant").default_load_type is None


def test_ids_beyond_ascii_are_written_so_that_excel_reads_them(tmp_path):
    assert init_from(tmp_path, {"open.csv": "Order,Customer,Due\nA,Müller,2027-03-01\n"}) == 0
    assert (tmp_path / "plant" / "customers.csv").read_bytes().startswith(b"\xef\xbb\xbfcustomer_id")


def test_clean_tables_need_no_mapping_and_may_lie_in_the_folder(tmp_path):
    tables = {name: text for name, text in FILES.items() if name != "dax.toml"}
    for name, text in tables.items():
        (tmp_path / name).write_text(text)
    assert main(["init", str(tmp_path), "--from", *(str(tmp_path / name) for name in tables)]) == 0
    assert (tmp_path / "dax.toml").read_text().count("TO DECIDE") == 1
    assert len(load_plant(tmp_path, strict=True).problem.loads) == 3


@pytest.mark.parametrize(("name", "content"), [("a.xlsx", b"PK\x03\x04"), ("a.pdf", "x"), ("a.csv", "")])
def test_an_export_that_cannot_be_read_writes_nothing(tmp_path, capsys, name, content):
    assert init_from(tmp_path, EXPORTS | {name: content}) == 2
    assert name in capsys.readouterr().err
    assert not (tmp_path / "plant").exists()


def test_a_plant_starts_from_its_customer_list_and_its_fleet(tmp_path, capsys):
    exports = {
        "farms.csv": "Account,Lat,Long,Max truck (t)\nK1,42.5,-93,16\nK2,42.3,-93.1,\n",
        "fleet.csv": "Reg,Payload (t),Compartments\nT1,24,6\nT2,16,4\n",
        "router.csv": "Origin,Destination,Duration\nK1,K2,14\n",
        "sales.csv": "Order,Customer,Feed type,Tonnes\n1,K1,regular,20\n",
    }
    assert init_from(tmp_path, exports) == 0
    said, toml = capsys.readouterr().out, tmp_path / "plant" / "dax.toml"
    assert "does unloading take" in said and "latitude and longitude?" in said and "truck take" not in said
    toml.write_text(re.sub(r"# (?=(?:un)?loading_min|plant_loc|combine|max_stops)", "", toml.read_text()))
    problem = read(toml.parent).problem
    assert [(load.quantity, load.drive_min) for load in problem.loads] == [(10, 87), (10, 87)]
    assert problem.legs == {("K1", "K2"): 14}


@pytest.mark.parametrize(
    ("name", "header", "table"),
    [
        ("partners.csv", "id,name,email,customer", None),
        ("data.csv", "Invoice No,Order,Customer,Qty,Amount", None),
        ("purchase_orders.csv", "Order,Account,Qty,Delivery date", None),
        ("data.csv", "Date,SO No,Vehicle,In Time,Out Time,Net Weight,Invoice No", "actuals"),
        ("data.csv", "Ticket,Order,Customer,Truck,Net (t)", "actuals"),
        ("data.csv", "Contract,Ship-to No,Qty,Weekdays,Valid From", "orders"),
        ("data.csv", "Ship-to No,Name,Latitude,Longitude", "customers"),
        ("data.csv", "Unit,Payload (t),Compartments", "trucks"),
    ],
)
def test_a_file_is_known_by_its_headers_and_a_stranger_is_not_taken_for_orders(tmp_path, name, header, table):
    (tmp_path / name).write_text(f"{header}\n")
    assert [export.table for export in exports_in(tmp_path / name)] == [table]


def test_the_roster_of_the_next_week_is_read_too(tmp_path):
    assert init_from(tmp_path, {"Rota_wk09.csv": "Driver,2027-03-01,2027-03-02\nAnn,6-14,OFF\n"}) == 0
    assert 'shifts = ["Rota_wk*.csv"]' in (tmp_path / "plant" / "dax.toml").read_text()


@pytest.mark.skipif(sys.platform == "win32", reason="It needs a pseudo-terminal.")
def test_at_a_terminal_it_asks_with_samples_and_writes_the_answers(tmp_path, monkeypatch):
    import pty

    exports = {
        "farms.csv": "Account,Name,km,Herd health\nK1,Hill,20,Clear\nK2,Dale,30,PRRS\n",
        "fleet.csv": "Plate,Unit,Payload (t)\nXX-1,T1,24\nXX-2,T2,16\n",
        "rota.csv": "Driver,Truck,2027-03-15,2027-03-16\nAnn,T1,F,OFF\n",
        "data.csv": "Beleg,Customer,Feed class,Qty,Required\n1,K1,Bio,20,15/03/2027\n",
    }
    answers = [
        *("Chicago", "America/Chicago", "orders"),  # The time zone is asked again. What data.csv holds.
        *("no", "ready_at", "yes", "y", "y"),  # The guesses, one by one.
        *("2", "", "20", "25 min", "keep", "6-14", "nat"),  # Whether loads share a trip is not answered.
    ]
    person, terminal = pty.openpty()
    with (
        os.fdopen(terminal) as keys,
        os.fdopen(os.dup(terminal), "w") as screen,
        monkeypatch.context() as patch,
    ):
        patch.setattr(sys, "stdin", keys)
        patch.setattr(sys, "stdout", screen)
        os.write(person, "\n".join([*answers, "\x04"]).encode())
        seen = ThreadPoolExecutor(1).submit(all_that_is_shown, person)
        assert init_from(tmp_path, exports) == 0
    assert "'Herd health': 'Clear', 'PRRS'" in seen.result() and "1 | K1 | Bio | 20" in seen.result()
    assert "TO DECIDE" not in (tmp_path / "plant" / "dax.toml").read_text()
    tables = read(tmp_path / "plant", strict=True).tables
    assert rows_of(tables.orders, "order_id", "load_type", "ready_at") == [("1", "natural", "15 00:00")]
    assert rows_of(tables.shifts, "shift_start", "truck_id") == [("15 06:00", "T1")]
    assert rows_of(tables.customers, "unloading_min", "details")[1] == (25, '{"Herd health":"PRRS"}')
    assert (tables.lines["line_id"].tolist(), tables.trucks["truck_id"].tolist()) == (
        ["L1", "L2"],
        ["T1", "T2"],
    )


def all_that_is_shown(person):
    with os.fdopen(person, "rb", buffering=0) as screen:
        shown = b""
        with suppress(OSError):  # Linux ends a terminal's output so.
            while part := screen.read(4096):
                shown += part
    return shown.decode()
