"""Standard output and standard error, as each of DAX's programs sets them up."""

import io
import logging
import sys


class _StandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr, flush=True)


def set_up_console() -> None:
    """Write UTF-8, and send what the `dax` logger and its children say to standard error."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Redirected on Windows, it would lack most letters.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    logger = logging.getLogger("dax")
    logger.setLevel(logging.INFO)
    logger.propagate = False
    if not any(isinstance(handler, _StandardError) for handler in logger.handlers):
        logger.addHandler(_StandardError())
