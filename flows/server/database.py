"""Creating Prefect's own SQLite database quickly, and all at once.

Left to itself, a first server runs a hundred migrations through an asynchronous driver, straight on the
file. That is most of the cost of a first run, and a kill halfway leaves a file that no server can start on.
The same migrations are run here in memory, and the finished database is put in place in one step.
"""

import os
import warnings
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from alembic.runtime.environment import EnvironmentContext
from alembic.runtime.migration import MigrationStep
from alembic.script import ScriptDirectory
from prefect.server.database import provide_database_interface
from prefect.server.database.alembic_commands import alembic_config
from prefect.server.database.orm_models import Base
from prefect.settings import PREFECT_API_DATABASE_CONNECTION_URL
from sqlalchemy import Connection, create_engine, make_url
from sqlalchemy.exc import SAWarning


def create_if_missing() -> None:
    url = make_url(PREFECT_API_DATABASE_CONNECTION_URL.value())
    if url.get_backend_name() != "sqlite" or not url.database or not Path(url.database).is_absolute():
        return
    if (target := Path(url.database)).exists():
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    with create_engine("sqlite://").connect() as connection:
        _migrate(connection)
        with TemporaryDirectory(dir=target.parent) as folder:
            finished = Path(folder) / target.name
            connection.exec_driver_sql("VACUUM INTO ?", (str(finished),))
            with suppress(OSError):  # Another server was quicker, or links fail here and Prefect must do it.
                os.link(finished, target)


def _migrate(connection: Connection) -> None:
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
