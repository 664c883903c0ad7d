"""All that DAX takes from Prefect's private modules, which any release of Prefect may change.

Each function imports what it needs, so that one change breaks one function. When `create_app` fails,
`flows.server.process` starts the server in Prefect's public way. The others fall back by themselves.
"""

import os
import time
import warnings
from collections.abc import Callable, Sized
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sqlalchemy import Connection

_CHANGED = (ImportError, AttributeError, TypeError)
"""What a function raises when Prefect has changed under it."""

BLIND_WAIT_S = 2.0
"""How long to wait for events to arrive when Prefect's queues cannot be seen."""


def create_app(with_ui: bool) -> Callable[..., Any]:
    from prefect.server.api import server

    use_bundled_catalogues()
    _create_database_if_missing()
    return server.create_app(ephemeral=not with_ui)


def use_bundled_catalogues() -> None:
    """Prefect downloads its list of worker types for the UI, and uses its own copy only if that fails."""
    from prefect.server.api.collections import KNOWN_VIEWS

    KNOWN_VIEWS.update(dict.fromkeys(KNOWN_VIEWS, ""))


def send_queued_events() -> None:
    """In a client: send the logs and task states that Prefect's background threads still hold."""
    try:
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        APILogWorker.drain_all(timeout=10)
        EventsWorker.drain_all(timeout=10)
    except _CHANGED:
        time.sleep(BLIND_WAIT_S)


def await_recorded_events(requests: Sized) -> None:
    """In a server: task states arrive as events, and Prefect drops those that are queued when it stops."""
    try:
        from prefect.server.utilities.messaging.memory import Topic

        deadline, quiet_checks = time.monotonic() + 5, 0
        while quiet_checks < 3 and time.monotonic() < deadline:
            queued = any(each._queue.qsize() for each in Topic.by_name("events")._subscriptions)
            quiet_checks = 0 if queued or len(requests) else quiet_checks + 1
            time.sleep(0.04)
    except _CHANGED:
        time.sleep(BLIND_WAIT_S)


def has_next_tick(cron: str) -> bool:
    """Ask the parser that Prefect's scheduler uses. Without it, the schedule is trusted."""
    try:
        from prefect._vendor.croniter import croniter

        croniter(cron, datetime.now()).get_next()
    except ValueError:
        return False
    except _CHANGED:
        pass
    return True


def _create_database_if_missing() -> None:
    """Build a new SQLite database in memory, and put it in place in one step.

    Prefect itself runs a hundred migrations on the file, through an asynchronous driver. That is most of
    the time of a first run, and a kill halfway leaves a file that no server can start on.
    """
    from prefect.settings import PREFECT_API_DATABASE_CONNECTION_URL
    from sqlalchemy import create_engine, make_url

    url = make_url(PREFECT_API_DATABASE_CONNECTION_URL.value())
    if url.get_backend_name() != "sqlite" or not url.database or ":memory:" in url.database:
        return
    if (target := Path(url.database).absolute()).exists():
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    with create_engine("sqlite://").connect() as connection:
        _migrate(connection)
        with TemporaryDirectory(dir=target.parent) as folder:
            finished = Path(folder) / target.name
            connection.exec_driver_sql("VACUUM INTO ?", (str(finished),))
            with suppress(OSError):  # Another server was quicker, or links fail here and Prefect must do it.
                os.link(finished, target)


def _migrate(connection: "Connection") -> None:
    from alembic.runtime.environment import EnvironmentContext
    from alembic.runtime.migration import MigrationStep
    from alembic.script import ScriptDirectory
    from prefect.server.database import provide_database_interface
    from prefect.server.database.alembic_commands import alembic_config
    from prefect.server.database.orm_models import Base
    from sqlalchemy.exc import SAWarning

    config = alembic_config()
    config.set_main_option("version_locations", str(provide_database_interface().orm.versions_dir))
    config.set_main_option("prepend_sys_path", "")
    scripts = ScriptDirectory.from_config(config)
    oldest_first = reversed(list(scripts.iterate_revisions("head", "base")))
    steps = [MigrationStep.upgrade_from_script(scripts.revision_map, script) for script in oldest_first]
    with warnings.catch_warnings(), EnvironmentContext(config, scripts, fn=lambda *_: steps) as environment:
        warnings.simplefilter("ignore", SAWarning)
        environment.configure(connection, target_metadata=Base.metadata, transaction_per_migration=True)
        environment.run_migrations()
    connection.commit()
