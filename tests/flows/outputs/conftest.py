"""Databases of the plant in `stored_plans`: as it is first planned, and after later runs."""

import pytest

from tests.flows.stored_plans import FILES, plan, write_plant


@pytest.fixture(scope="session")
def db(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DAX_NOW", "2027-11-04 18:00")
        return plan(write_plant(tmp_path_factory.mktemp("plant")))


@pytest.fixture(scope="session")
def unsafe_db(db, tmp_path_factory):
    """At 07:30 A1 turns out to have been medicated. The natural A2 is still to follow it at 08:00."""
    orders = FILES["orders.csv"].replace("A1,00042,regular", "A1,00042,medical")
    return later_run(db, write_plant(tmp_path_factory.mktemp("unsafe"), orders=orders), "2027-11-05 07:30")


@pytest.fixture(scope="session")
def reported_db(db, tmp_path_factory):
    """By Sunday 02:00 A1 has arrived 10 minutes late, A2 was refused, =1+1 never left, and N2 is out."""
    actuals = """order_id,outcome,load_start,arrival,return_time
A1,,2027-11-05 06:10,2027-11-05 07:10,2027-11-05 08:05
A2,refused,2027-11-05 08:15,,2027-11-05 09:50
=1+1,not_started,,,
N2,,2027-11-07T01:45-06:00,,
"""
    return later_run(
        db, write_plant(tmp_path_factory.mktemp("reported"), actuals=actuals), "2027-11-07 02:00"
    )


def later_run(db, folder, now):
    (folder / db.name).write_bytes(db.read_bytes())
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DAX_NOW", now)
        return plan(folder)
