"""`dax export`: the stored plan as a file for a spreadsheet or another system."""

import argparse

from flows.cli.plan_flags import add_plan_flags, chosen_plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_flags(parser, out_help="the file to write; its name ends in .csv, .xlsx or .parquet")


def run(args: argparse.Namespace) -> int:
    from dax_model.problem.wording import trips_and_loads
    from flows.outputs.export.stored_plan import writer_for

    write = writer_for(args.out)
    view = chosen_plan(args)
    write(view, args.out)
    trips = view.trips_asked_for
    loads = sum(load.in_schedule for trip in trips for load in trip.loads)
    print(f"Wrote {trips_and_loads(len(trips), loads)} to {args.out}.")
    return 0
