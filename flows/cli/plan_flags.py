"""The flags that choose a stored plan and a part of it, shared by `dax report` and `dax export`."""

import argparse
import logging
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flows.outputs.view import PlanView

log = logging.getLogger("dax.plan")


def add_plan_flags(parser: argparse.ArgumentParser, out_help: str) -> None:
    parser.add_argument(
        "--db",
        metavar="FILE",
        type=Path,
        default=Path("dax.duckdb"),
        help="the database (default: dax.duckdb)",
    )
    parser.add_argument("--out", metavar="FILE", type=Path, required=True, help=out_help)
    parser.add_argument("--from", dest="start", metavar="T", help="from this time, such as 2027-03-01 or now")
    parser.add_argument("--until", metavar="T", help="up to this time (default: the end of the plan)")


def chosen_plan(args: argparse.Namespace, most_days: int | None = None) -> "PlanView":
    """Read the plan that the flags name. With no --from, `most_days` keeps a long history out."""
    from dax_model.problem.clock import DAY_MIN, midnight_before, show, to_datetime
    from dax_model.problem.errors import InputError
    from dax_model.problem.wording import counted
    from flows.outputs.view import load_view
    from flows.plant_clock import read_time
    from flows.warehouse import open_published, stored_settings
    from flows.warehouse.plan import read_extent

    with open_published(args.db) as connection:
        if args.out.is_dir() or (args.out.exists() and args.out.samefile(args.db)):
            what = "a folder" if args.out.is_dir() else "the database itself"
            raise InputError(f"--out {args.out} is {what}. Name the file to write.")
        zone = stored_settings(connection).timezone
        start, end = read_time("--from", args.start, zone), read_time("--until", args.until, zone)
        if start is not None and end is not None and end <= start:
            raise InputError(f"--until {args.until} is not after --from {args.start}.")
        if most_days and start is None and (extent := read_extent(connection)):
            recent = midnight_before(min(extent.end, end or extent.end) - most_days * DAY_MIN, zone)
            earlier = connection.execute("FROM schedule WHERE load_start < ? LIMIT 1", [to_datetime(recent)])
            if earlier.fetchall() or recent > extent.start:
                start = recent
                log.info(f"Showing the last {most_days} days, from {show(start, zone)}. Use --from for more.")
        first, last = (None if minute is None else to_datetime(minute) for minute in (start, end))
        view = load_view(connection, start=first, end=last)
    if view.alerts:
        log.warning(f"The plan has {counted(len(view.alerts), 'alert')}. The first: {view.alerts[0].detail}")
    if view.replan_from is not None:
        log.warning(
            f"The inputs have changed since the plan from {show(view.replan_from, zone)} on was made."
        )
    args.out.parent.mkdir(parents=True, exist_ok=True)
    return view
