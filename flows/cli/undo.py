"""`dax undo`: take an entry back."""

import argparse
import logging

from flows.cli.enter import add_plant_arguments, user_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plant_arguments(parser)
    parser.add_argument("entry_id", metavar="NUMBER", type=int, help="the number that `dax enter` printed")


def run(args: argparse.Namespace) -> int:
    from flows import plant_clock
    from flows.inputs.ingest.config import read_config
    from flows.warehouse import open_published
    from flows.warehouse.entries import restore_journal
    from flows.warehouse.journal import Journal

    zone, db = read_config(args.folder).settings.timezone, args.db or args.folder / "dax.duckdb"
    journal = Journal(db)
    if db.exists():
        with open_published(db) as connection:
            restore_journal(connection, journal)
    undoings = journal.undo(args.entry_id, plant_clock.this_minute(zone), args.by or user_name())
    logging.getLogger("dax").info(f"Undone from the next run on: {undoings[0].summary}")
    return 0
