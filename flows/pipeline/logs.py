"""Showing what DAX logs in the Prefect UI as well."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from prefect.logging.handlers import APILogHandler

from dax_model.problem.errors import DaxError


@contextmanager
def logs_to_prefect() -> Iterator[None]:
    """Inside a flow, copy the `dax` logger into the logs of the flow run and its task runs."""
    logger, handler = logging.getLogger("dax"), APILogHandler()
    level = logger.level
    logger.setLevel(level or logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _without_traceback(record: logging.LogRecord) -> bool:
    """The text of a `DaxError` says all that its reader needs."""
    if record.exc_info and isinstance(error := record.exc_info[1], DaxError):
        record.msg, record.args, record.exc_info = str(error), None, None
    return True


# Prefect logs a failure after the flow has returned, so this cannot be part of `logs_to_prefect`.
for _name in ("prefect.flow_runs", "prefect.task_runs", "prefect.engine"):
    logging.getLogger(_name).addFilter(_without_traceback)
