"""`dax serve`: the Prefect server, its UI, and scheduled runs."""

import argparse
import logging
from pathlib import Path

from flows.pipeline.flags import add_rules_flag, add_setting_flags, setting_overrides


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", metavar="DIR", type=Path, nargs="+", help="a plant folder")
    parser.add_argument(
        "--cron",
        metavar="C",
        help="when to plan, on each plant's clock, such as '0 5 * * *' "
        "(default: cron in dax.toml, or else once a horizon from midnight)",
    )
    parser.add_argument(
        "--port", metavar="N", type=_port, default=4200, help="the port on 127.0.0.1 (default: 4200)"
    )
    parser.add_argument("--strict", action="store_true", help="fail a run at any problem in its inputs")
    parser.add_argument("--watch", action="store_true", help="also replan whenever an input file has changed")
    add_rules_flag(parser)
    add_setting_flags(parser)


def run(args: argparse.Namespace) -> int:
    log = logging.getLogger("dax")
    log.info("Starting Prefect. This takes some seconds.")

    from flows.pipeline.job import read_job
    from flows.server.deployments import served_plants
    from flows.server.service import serve

    folders = dict.fromkeys(folder.resolve() for folder in args.folders)
    settings, rules = setting_overrides(args), args.rules and args.rules.resolve()
    jobs = [read_job(folder, strict=args.strict, settings=settings, rules=rules) for folder in folders]
    plants = served_plants(jobs, args.cron)

    def announce(ui: str) -> None:
        for plant in plants:
            watched = ", and whenever its files change" if args.watch else ""
            print(
                f"{plant.name} is planned at '{plant.schedule.cron}' in {plant.schedule.timezone}{watched}."
            )
        print(f"The Prefect UI is at {ui}", flush=True)
        log.info("Press Ctrl-C to stop.")

    serve(plants, args.port, announce, watch=args.watch)
    log.info("Stopped.")
    return 0


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a port. Give a number up to 65535, or 0 for any free one."
        )
    return int(text)
