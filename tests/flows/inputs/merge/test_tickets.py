"""Tickets and second trips. A has two loads of 90 minutes, B has one of 130, and it is 1 March, 18:00."""

import re
from dataclasses import replace

import duckdb
import pytest

from flows.inputs.ingest.headers import Headers
from flows.warehouse.frames import as_incoming
from flows.warehouse.versions import current_format, migrate
from schemas.tables import TABLES
from tests.flows.plant_files import Tables, problems, read, rows_of, write

HEADER = "Ticket No,order_id,driver_id,load_start,return_time,outcome,load_no,truck_id,load_type,Item"
ITEMS = """order_id,item,customer_id,load_type
X,10,C2,regular
X,20,C2,medical
Y,10,C2,regular
"""


def as_file(text):
    """Rows are parted by spaces, and may leave out their last cells and today's date."""
    rows = (row + "," * (HEADER.count(",") - row.count(",")) for row in text.split())
    return re.sub(r",(\d\d:\d\d)", r",2027-03-01T\1", "\n".join([HEADER, *rows, ""]))


def report(folder, *versions, stored=None, name="actuals", **files):
    """Read one version of the file after another."""
    for text in versions:
        stored = read(write(folder, **{name: as_file(text)}, **files), stored and stored.tables)
    return stored


def trips(outcome):
    """As `order/load.attempt start ticket outcome`."""
    columns = ("order_id", "load_no", "attempt", "load_start", "ticket_id", "outcome")
    return [
        " ".join(filter(None, (f"{order}/{load}.{attempt}", start and start.removeprefix("01 "), *rest)))
        for order, load, attempt, start, *rest in rows_of(outcome.tables.actuals, *columns)
    ]


def tickets(outcome):
    return rows_of(outcome.tables.tickets, "ticket_id", "order_id", "load_no", "attempt")


def test_a_ticket_moves_to_another_order_and_back(tmp_path):
    moved = report(tmp_path, "501,B,D1,06:02,07:55", "501,A,D1,06:02,07:55")
    assert (trips(moved), tickets(moved)) == (["A/1.1 06:02 501"], [("501", "A", 1, 1)])
    assert "501 from B to A" in moved.notes[-1]
    back = report(tmp_path, "501,B,D1,06:02,07:55", stored=moved)
    assert (trips(back), back.changed) == (["B/1.1 06:02 501"], True)
    assert back.tables.actuals["run_id"].tolist() == [3]
    again = read(tmp_path, back.tables)
    assert (again.changed, again.tables) == (False, back.tables)


def test_a_ticket_is_corrected_back_in_a_third_file(tmp_path):
    outcome, b, a = None, "501,B,D1,06:02", "501,A,D1,06:02"
    # The third file repeats both rows, as an export of the whole day does.
    for number, (text, order) in enumerate([(b, "B"), (a, "A"), (f"{b} {a}", "A"), (b, "B")]):
        outcome = report(tmp_path, text, stored=outcome, name=f"actuals_{number}")
        assert trips(outcome) == [f"{order}/1.1 06:02 501"]
    assert not read(tmp_path, outcome.tables).changed


def test_a_ticket_stays_the_same_when_the_time_zone_is_corrected(tmp_path):
    first = report(tmp_path, "1,B,D1,06:00")
    assert trips(read(tmp_path, first.tables, timezone="Pacific/Auckland")) == ["B/1.1 28 11:00 1"]


def test_weighings_are_one_attempt_until_one_moves(tmp_path):
    both = report(tmp_path, "502,A,D1,06:09,07:40,,,,regular 501,A,D1,06:02,,,,,medical")
    assert tickets(both) == [("501", "A", 1, 1), ("502", "A", 1, 1)]
    cells = ("load_start", "return_time", "load_type", "run_id")
    assert rows_of(both.tables.actuals, *cells) == [("01 06:02", "01 07:40", "medical", 1)]
    moved = report(tmp_path, "501,B", stored=both)
    assert trips(moved) == ["A/1.1 06:09 502", "B/1.1 06:02 501"]
    assert rows_of(moved.tables.actuals, *cells) == [
        ("01 06:09", "01 07:40", "regular", 2),
        ("01 06:02", None, "medical", 2),
    ]


TICKETS = {
    "a trip apart": (["1,A,D1,06:00 2,A,D1,06:45"], ["A/1.1 06:00 1", "A/2.1 06:45 2"]),
    "two trucks": (["1,A,D1,06:00,,,,T1 2,A,D1,06:05,,,,T2"], ["A/1.1 06:00 1", "A/2.1 06:05 2"]),
    "one truck": (["1,A,D1,06:00,,,,T1 2,A,D2,06:05,,,,T1"], ["A/1.1 06:00 1"]),
    "no names": (
        ["1,A,,06:00 2,A,,06:05 3,B,,06:00 4,B,,06:05"],
        ["A/1.1 06:00 1", "A/2.1 06:05 2", "B/1.1 06:00 3"],
    ),
    "no load left": (["1,B,D1,06:05", "2,B,D1,09:05"], ["B/1.1 06:05 1", "B/1.2 09:05 2"]),
    "a late refusal": (
        ["2,B,D1,09:05", "1,B,D1,06:05,08:00,refused"],
        ["B/1.1 06:05 1 refused", "B/1.2 09:05 2"],
    ),
    "a correction parts": (["1,A,D1,06:00 2,A,D1,06:05", "2,A,D1,09:05"], ["A/1.1 06:00 1", "A/2.1 09:05 2"]),
    "a correction joins": (["1,A,D1,06:00 2,A,D2,06:05", "2,A,D1"], ["A/1.1 06:00 1"]),
    "another load": (["1,A,D1,06:00", "1,A,,,,,2"], ["A/2.1 06:00 1"]),
    "a swap": (
        ["1,A,D1,06:00 2,B,D2,07:00", "1,B,D1,06:00 2,A,D2,07:00"],
        ["A/1.1 07:00 2", "B/1.1 06:00 1"],
    ),
    "a surplus trip takes the free load": (
        ["1,A,D1,06:00 2,A,D1,08:00 3,A,D1,10:00", "1,B"],
        ["A/1.1 10:00 3", "A/2.1 08:00 2", "B/1.1 06:00 1"],
    ),
    "a phoned report stays": (
        [",B,D1,06:00", ",B,D1,06:00 1,B,D1,06:04", ",B,D1,06:00 1,A,D1,06:04"],
        ["A/1.1 06:04 1", "B/1.1 06:00"],
    ),
    "a row gets its number": ([",B,D1,06:00", "1,B,D1,06:00,08:00", "1,A"], ["A/1.1 06:00 1"]),
    "void": (["1,B,D1,06:00,08:00", "1,B,,,,not_started"], ["B/1.1 06:00 1 not_started"]),
    "void and back": (["1,B,D1,06:00", "1,B,,,,not_started", "1,B,D1,06:00"], ["B/1.1 06:00 1"]),
    "a void weighing": (["1,B,D1,06:00 2,B,D1,06:05", "1,B,,,,not_started"], ["B/1.1 06:05 2"]),
    "taken back by hand": (["1,B,D1,06:00", ",B,,06:00,,not_started"], ["B/1.1 06:00 1 not_started"]),
    "lost zeros": (["007,B,D1,06:00", "7,A,D1,06:00"], ["A/1.1 06:00 007"]),
    "no number": (["-,A,D1,06:00 -,B,D2,06:00 0,A,D1,09:00"], ["A/1.1 06:00", "A/2.1 09:00", "B/1.1 06:00"]),
    "a corrected date": (["1,A,D1,2027-02-28T06:00", "1,A,D1,06:00"], ["A/1.1 06:00 1"]),
    "a daily restart": (["1,B,D1,2027-02-28T06:10", "1,A,D1,06:00"], ["A/1.1 06:00 1", "B/1.1 28 06:10 1"]),
    "a number wraps round": (
        ["1,B,D1,2027-02-03T06:00", "1,A,D1,06:00", "1,A,D1,06:10"],
        ["A/1.1 06:10 1", "B/1.1 03 06:00 1"],
    ),
}
NO_TICKETS = {
    "an appended correction": ([",B,D1,06:00 ,B,D1,06:05"], ["B/1.1 06:05"]),
    "a start corrected in place": ([",B,D1,06:00 ,B,,,12:00", ",B,D1,09:00 ,B,,,12:00"], ["B/1.1 09:00"]),
    "a corrected driver": ([",B,D1,06:00", ",B,D2,06:00"], ["B/1.1 06:00"]),
    "rival rows": ([",B,D1,06:00 ,B,D1,09:00"], ["B/1.1 06:00", "B/1.2 09:00"]),
    "a load that has gone": ([",A,D1,06:00,,,1", ",A,D2,09:00,,,1"], ["A/1.1 06:00", "A/1.2 09:00"]),
    "an earlier trip": (
        [",B,D2,09:00", ",B,D1,06:00", ",B,D2,09:00,11:00,refused ,B,D1,06:00"],
        ["B/1.1 06:00", "B/1.2 09:00 refused"],
    ),
    "no load left": (
        [",A,D1,06:00 ,A,D1,08:00 ,A,D2,10:00"],
        ["A/1.1 06:00", "A/2.1 08:00", "A/2.2 10:00"],
    ),
}


@pytest.mark.parametrize(("versions", "expected"), TICKETS.values(), ids=list(TICKETS))
@pytest.mark.sample(5)
def test_which_trips_tickets_make(tmp_path, versions, expected):
    outcome = report(tmp_path, *versions)
    assert (trips(outcome), problems(outcome)) == (expected, {})


@pytest.mark.parametrize(("versions", "expected"), NO_TICKETS.values(), ids=list(NO_TICKETS))
@pytest.mark.sample(3)
def test_a_second_trip_is_told_from_a_correction(tmp_path, versions, expected):
    outcome = report(tmp_path, *versions)
    assert (trips(outcome), problems(outcome)) == (expected, {})


def test_an_item_is_given_or_is_the_only_one_that_can_be_meant(tmp_path):
    first = report(
        tmp_path, ",Y,D1,06:00 ,X,D2,06:00 ,X,D2,09:00,,,,,,30 ,B,D1,09:00,,,,,,10", orders_2=ITEMS
    )
    assert trips(first) == ["B/1.1 09:00", "Y/10/1.1 06:00"]
    assert problems(first) == {
        (3, "order_id"): "This may mean any of X/10, X/20. Give the row's item.",
        (4, "Item"): "Order X has no such item, but 10, 20. Give one of those.",
    }
    by_type = report(tmp_path, ",X,D2,06:00,,,,,medical", ",X,D2,06:00,08:00", stored=first)
    assert [trip for trip in trips(by_type) if "X" in trip] == ["X/20/1.1 06:00"]
    last_left = report(tmp_path, "1,X,D2,09:00 2,X,D1,06:00,,,,,,010", "1,X,,,,refused", orders_2=ITEMS)
    assert trips(last_left) == ["X/10/1.1 06:00 2", "X/20/1.1 09:00 1 refused"]


def test_two_columns_of_numbers_and_one_of_products_do_no_harm(tmp_path):
    text = (
        "order_id,Docket,Weighbridge ticket,Item,Line No,load_start\nB,9,501,Layer mash,L1,2027-03-01 06:00\n"
    )
    actuals = read(write(tmp_path, actuals=text)).tables.actuals
    assert rows_of(actuals, "ticket_id", "item", "line_id") == [("501", None, "L1")]


def through_format_2(folder, monkeypatch, *versions, **files):
    """The tables of a database of format 2 that has not read tickets and items, once it is migrated."""
    meaning, columns = Headers.meaning, TABLES["actuals"].columns
    fewer = replace(TABLES["actuals"], columns=tuple(each for each in columns if each.name != "item"))
    with monkeypatch.context() as patch:
        unread = ("Ticket No", "Item")
        patch.setattr(Headers, "meaning", lambda self, text: None if text in unread else meaning(self, text))
        patch.setattr(Headers, "suspects", lambda *_: {})
        patch.setattr("flows.inputs.ingest.folder.TABLES", TABLES | {"actuals": fewer})
        outcome = report(folder, *versions, **files)
    assert len(outcome.tables.actual_files) == 1
    with duckdb.connect() as connection:
        migrate(connection, 0, 2)
        for (name,) in connection.execute("SELECT table_name FROM duckdb_tables()").fetchall():
            if name in Tables.ALL:
                columns = connection.sql(f"FROM {name}").columns
                with as_incoming(connection, outcome.tables.arrow[name].select(columns)):
                    connection.execute(f"INSERT INTO {name} FROM incoming")
        migrate(connection, 2, current_format())
        outcome.tables = Tables(connection)
    return outcome


def test_format_2_keeps_its_trips_when_their_tickets_and_items_are_read(tmp_path, monkeypatch):
    rows = "1,A,D1,06:00 2,A,D1,06:09 3,B,D2,06:00 ,Y/10,D2,09:00,,,,,,10 4,X/10,D1,09:00"
    taken_back = f"{rows} ,X/10,,09:00,,not_started"
    old = through_format_2(tmp_path, monkeypatch, rows, taken_back, orders_2=ITEMS)
    new = read(tmp_path, old.tables)
    rest = ["X/10/1.1 09:00 not_started", "Y/10/1.1 09:00"]
    assert trips(old) == ["A/1.1 06:00", "A/2.1 06:09", "B/1.1 06:00", *rest]
    assert trips(new) == ["A/1.1 06:00 1", "A/2.1 06:09 2", "B/1.1 06:00 3", *rest]
    assert not read(tmp_path, new.tables).changed
    moved = report(tmp_path, taken_back.replace("3,B", "3,X/20"), stored=new)
    assert [trip for trip in trips(moved) if trip.endswith(" 3")] == ["X/20/1.1 06:00 3"]
    assert len(trips(moved)) == len(trips(new))


def test_a_row_of_format_2_goes_to_the_item_that_it_names(tmp_path, monkeypatch):
    whole = read(write(tmp_path, orders_2="order_id,customer_id,load_type\nX,C2,regular\n"))
    old = through_format_2(tmp_path, monkeypatch, ",X,D1,06:00,,,,,,20", stored=whole, orders_2=ITEMS)
    assert (trips(old), trips(read(tmp_path, old.tables))) == (["X/1.1 06:00"], ["X/20/1.1 06:00"])
