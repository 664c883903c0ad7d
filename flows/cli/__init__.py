"""The `dax` command.

Each command is a module of this package with `add_arguments(parser)` and `run(args)`, which returns the
exit status. Only the chosen command's module is imported, so `dax --help` answers at once.
"""

import argparse
import atexit
import gc
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from flows.outputs.console import set_up_console

COMMANDS = {
    "demo": "write the sample plant, plan it, and say what to look at next",
    "init": "start a plant folder, to fill in or from your own exports",
    "validate": "read and check the inputs, without planning",
    "run": "the pipeline: ingest, validate, plan horizon by horizon, store",
    "enter": "give one row of an input table by hand; it outlives exports",
    "undo": "take an entry back",
    "solve": "plan a folder as one horizon, with no Prefect and no database",
    "check": "list each rule that a schedule file breaks",
    "serve": "start the Prefect server and UI, and run plants on a schedule; --board adds the live board",
    "user": "add, list or remove those who may log in to the board",
    "sql": "run a read-only query on a database",
    "report": "write the plan as one page",
    "export": "write the plan as .csv, .xlsx or .parquet",
    "scenarios": "compare what-if scenarios",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    # The libraries make many objects and little garbage, so collecting at every turn only costs time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    _wait_for_own_children()
    set_up_console()
    try:
        return _run(words)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _wait_for_own_children() -> None:
    """A daemon may hand on SIGCHLD as ignored. The system would then drop each child's exit status."""
    if sys.platform != "win32" and signal.getsignal(signal.SIGCHLD) == signal.SIG_IGN:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)


def _run(words: list[str]) -> int:
    args = _parser(chosen=words[0] if words else "").parse_args(words)

    from dax_model.problem.errors import DaxError, InputError

    try:
        with _present(args.now):
            return int(args.run(args))
    except BrokenPipeError:
        raise
    except (DaxError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1


@contextmanager
def _present(now: str | None) -> Iterator[None]:
    """Put `--now` in the environment, where the runs that `dax serve` starts find it too."""
    before = os.environ.get("DAX_NOW")
    if now:
        os.environ["DAX_NOW"] = now
    try:
        yield
    finally:
        if before is None:
            os.environ.pop("DAX_NOW", None)
        else:
            os.environ["DAX_NOW"] = before


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dax",
        description="Plan full truckloads: which driver takes which load, on which line, and when.",
        epilog="New here? Try `dax demo`. Exit status: 0 done, 1 a failure, 2 bad input or usage.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if name == chosen:
            module = import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.add_argument(
                "--now",
                metavar="T",
                help="take this time as the present, for replays and tests (or set DAX_NOW)",
            )
            command.set_defaults(run=module.run)
    return parser


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"dax {version('dax-dispatch')}")
        parser.exit()
