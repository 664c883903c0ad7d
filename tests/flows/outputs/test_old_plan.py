"""After a run that fails, the page says that its plan is old, since when, and why."""

import shutil

import pytest

from dax_model.problem.errors import InputError
from flows.cli import main
from flows.pipeline.job import read_job
from flows.pipeline.run import open_run, record_unreadable_settings
from tests.flows.outputs.test_plan_page import view_of
from tests.flows.stored_plans import FILES, plan, write_plant

BANNER = "This plan is old: it has been out of date since Thu 4 Nov 19:00"
NO_CUSTOMER = FILES["orders.csv"].replace("customer_id", "<xq>")


@pytest.fixture
def folder(db, tmp_path, monkeypatch):
    monkeypatch.setenv("DAX_NOW", "2027-11-04 19:00")
    for name in ("dax.duckdb", "dax.html"):
        shutil.copy(db.with_name(name), tmp_path)
    return write_plant(tmp_path)


def page(folder, name="dax.html"):
    return (folder / name).read_text(encoding="utf-8")


def test_a_refused_save_is_named_until_the_next_good_run(folder, monkeypatch):
    for now in ("19:00", "19:30"):
        monkeypatch.setenv("DAX_NOW", f"2027-11-04 {now}")
        with pytest.raises(InputError):
            plan(write_plant(folder, orders=NO_CUSTOMER))
    assert main(["report", "--db", str(folder / "dax.duckdb"), "--out", str(folder / "again.html")]) == 0
    for text in (page(folder), page(folder, "again.html")):
        assert BANNER in text
        assert "The last run, on Thu 4 Nov 19:30" in text
        assert "orders.csv: The column customer_id is missing" in text
        assert "<xq>" not in text
        assert 'data-load="A1/1"' in text

    plan(write_plant(folder))  # It changes nothing, and the plan is not yet under way.
    assert "This plan is old" not in page(folder)


def test_settings_that_cannot_be_read_are_named(folder):
    (folder / "dax.toml").write_text("slot_min = = 5")
    with pytest.raises(InputError) as refusal:
        read_job(folder)
    record_unreadable_settings(folder, None, refusal.value)
    assert BANNER in page(folder)
    assert "dax.toml" in view_of(folder / "dax.duckdb").failure.error


def test_a_slip_in_the_command_does_not_make_the_plan_old(folder):
    with pytest.raises(InputError) as refusal:
        read_job(folder, settings={"slot_min": -1})
    record_unreadable_settings(folder, None, refusal.value)
    assert view_of(folder / "dax.duckdb").failure is None


def test_a_run_that_is_red_for_contamination_has_a_current_plan(unsafe_db):
    assert view_of(unsafe_db).failure is None


def test_a_page_that_cannot_be_written_does_not_hide_the_runs_error(folder, said):
    (folder / "dax.html").unlink()
    (folder / "dax.html").mkdir()
    with pytest.raises(ZeroDivisionError, match="the run's own"), open_run(read_job(folder)):
        raise ZeroDivisionError("the run's own")
    assert "does not say that its plan is old" in said()
    assert view_of(folder / "dax.duckdb").failure.error == "the run's own"
