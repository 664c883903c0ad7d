"""`dax serve`: the Prefect server, its UI, scheduled runs, and the board."""

import argparse
import logging
import re
from collections.abc import Callable
from pathlib import Path

from flows.pipeline.flags import add_rules_flag, add_setting_flags, setting_overrides

BOARD_PORT = 4300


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
    parser.add_argument(
        "--board",
        metavar="PORT",
        type=_port,
        nargs="?",
        const=BOARD_PORT,
        help=f"also serve the live board (default port: {BOARD_PORT}); it implies --watch",
    )
    parser.add_argument(
        "--board-host",
        metavar="ADDRESS",
        help="open the board to a network, as with 0.0.0.0; it then needs a user (default: 127.0.0.1)",
    )
    parser.add_argument(
        "--board-url",
        metavar="URL",
        type=_url,
        help="the address under which a reverse proxy offers the board; it then needs a user",
    )
    add_rules_flag(parser)
    add_setting_flags(parser)


def run(args: argparse.Namespace, on_board: Callable[[str], object] = str) -> int:
    log = logging.getLogger("dax")
    log.info("Starting Prefect. This takes some seconds.")

    from flows.board.web import Hosting
    from flows.pipeline.job import read_job
    from flows.server.deployments import served_plants
    from flows.server.service import serve

    folders = dict.fromkeys(folder.resolve() for folder in args.folders)
    settings, rules = setting_overrides(args), args.rules and args.rules.resolve()
    jobs = [read_job(folder, strict=args.strict, settings=settings, rules=rules) for folder in folders]
    plants = served_plants(jobs, args.cron)

    hosting = None
    if args.board is not None or args.board_host or args.board_url:
        port = BOARD_PORT if args.board is None else args.board
        hosting = Hosting(args.board_host or "127.0.0.1", port, args.board_url)
    watch = args.watch or hosting is not None

    def announce(ui: str, board: str | None) -> None:
        for plant in plants:
            watched = ", and whenever its files change" if watch else ""
            print(
                f"{plant.name} is planned at '{plant.schedule.cron}' in {plant.schedule.timezone}{watched}."
            )
        if board:
            print(f"The board is at {board}")
            on_board(board)
        print(f"The Prefect UI is at {ui}", flush=True)
        log.info("Press Ctrl-C to stop.")

    serve(plants, args.port, announce, watch, hosting)
    log.info("Stopped.")
    return 0


def _url(text: str) -> str:
    if not re.fullmatch(r"https?://[\w.:\[\]-]+/?", text):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not an address such as https://dispatch.example, with no path."
        )
    return text.rstrip("/")


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a port. Give a number up to 65535, or 0 for any free one."
        )
    return int(text)
