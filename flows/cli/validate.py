"""`dax validate`: read and check the inputs, and show what was understood."""

import argparse
import logging
from pathlib import Path

log = logging.getLogger("dax.intake")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the plant's folder")
    parser.add_argument(
        "--json", action="store_true", help="print the tables as understood, and the problems"
    )
    parser.add_argument("--strict", action="store_true", help="exit with status 2 on any problem")
    parser.add_argument(
        "--db",
        type=Path,
        metavar="FILE",
        help="apply the files to the inputs stored here (default: DIR/dax.duckdb, if it exists)",
    )


def run(args: argparse.Namespace) -> int:
    from dax_model.problem.errors import InputError
    from flows.intake import InvalidInput, read_config, read_raw, validate, warn_about
    from flows.intake.account import as_json, as_text, problems_as_text, refusal_as_json

    config = read_config(args.folder)
    stored = zone = None
    if (db := args.db or args.folder / "dax.duckdb").exists():
        from flows.warehouse import open_published, stored_settings
        from flows.warehouse.inputs import read_tables

        with open_published(db) as connection:
            stored, zone = read_tables(connection), stored_settings(connection).timezone
        log.info("The files are applied to the inputs stored in %s, which is not changed.", db)
    elif args.db:
        raise InputError(f"There is no database {db}.")
    raw = read_raw(args.folder, config)
    try:
        intake = validate(raw, config, stored=stored, stored_timezone=zone, strict=args.strict)
    except InvalidInput as error:
        if args.json:
            print(refusal_as_json(error))
        for note in error.findings.notes:
            log.info("%s", note)
        problems = problems_as_text(error.rejected, error.findings.warnings)
        raise InputError("\n".join([*error.findings.stops, *problems])) from None
    if args.json:
        print(as_json(intake, config))
        warn_about(intake)
    else:
        print(as_text(raw, intake, config))
    return 0
