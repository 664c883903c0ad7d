"""Real databases for the tests, and a plant that is linked to them."""

import json
import os
import shutil
import signal
import sqlite3
import subprocess
import time
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from flows.pipeline import stages
from flows.pipeline.databases import read_sources
from flows.pipeline.job import read_job
from flows.pipeline.run import open_run
from tests.flows.pipeline.plants import Plant, _empty_database, at

PASSWORD = "s3cr@t/wörd%41"
SALES = "SELECT nr AS order_id, 'C' AS customer_id, 'regular' AS load_type, due AS gate_close FROM sales"


def postgres_programs():
    debians = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    initdb = debians[-1] if debians else shutil.which("initdb")
    return initdb and Path(initdb).resolve().parent


class Postgres:
    """A server on a socket of its own. `admin` needs no password, and the user `mill` needs `PASSWORD`."""

    def __init__(self, folder):
        self.folder = folder

    def url(self, password=PASSWORD):
        return f"postgresql://mill:{quote(password, safe='')}@/postgres?host={self.folder}"

    def connect(self, user="admin"):
        import psycopg

        return psycopg.connect(
            host=self.folder, user=user, password=PASSWORD, dbname="postgres", autocommit=True
        )

    def sql(self, statements, user="mill"):
        with self.connect(user) as connection:
            cursor = connection.execute(statements)
            return cursor.fetchall() if cursor.description else None


@contextmanager
def running_postgres(programs):
    import psycopg

    with TemporaryDirectory(prefix="dax-pg-") as folder:
        options = {"cwd": folder, "stdout": subprocess.DEVNULL}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            shutil.chown(folder, "nobody")
            options |= {"user": "nobody", "extra_groups": []}
        data = Path(folder, "data")
        setup = ["-D", data, "-U", "admin", "--auth=trust", "--no-sync", "--encoding=UTF8", "--locale=C"]
        subprocess.run([programs / "initdb", *setup], check=True, **options)
        (data / "pg_hba.conf").write_text("local all mill scram-sha-256\nlocal all all trust\n")
        start = [programs / "postgres", "-D", data, "-F", "-k", folder, "-h", "", "-c", "TimeZone=Asia/Tokyo"]
        with subprocess.Popen(start, stderr=subprocess.DEVNULL, **options) as process:
            try:
                server = Postgres(folder)
                while True:
                    try:
                        server.connect().close()
                        break
                    except psycopg.OperationalError:
                        assert process.poll() is None, "PostgreSQL did not start."
                        time.sleep(0.05)
                server.sql(
                    f"""CREATE USER mill PASSWORD '{PASSWORD}'; CREATE USER reader;
                    GRANT CREATE ON DATABASE postgres TO mill""",
                    "admin",
                )
                yield server
            finally:
                process.send_signal(signal.SIGQUIT)


class Sqlite:
    def __init__(self, path):
        self.path = path

    def url(self):
        return f"sqlite:///{self.path}"

    def sql(self, statements):
        with closing(sqlite3.connect(self.path)) as connection:
            if statements.startswith("SELECT"):
                return connection.execute(statements).fetchall()
            connection.executescript(statements)
            return None


def sell(database, *numbers):
    """Make these the open sales."""
    rows = "".join(f"INSERT INTO sales VALUES ('{number}', '{at('16:00')}');" for number in numbers)
    database.sql(f"CREATE TABLE IF NOT EXISTS sales (nr text, due text); DELETE FROM sales; {rows}")


def section(name, **keys):
    return f"[{name}]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())


def source(table, query, **keys):
    return section(f"sources.{table}", **{"url_env": "ERP_URL", "query": query} | keys)


def publish(**keys):
    return section("publish", url_env="REPORTS_URL", **keys)


class LinkedPlant(Plant):
    def __init__(self, folder, *sections, **tables):
        super().__init__(folder, **tables)
        self._settings = (folder / "dax.toml").read_text() + "iteration_limit = 20\n"
        self.link(*sections)
        self.db.write_bytes(_empty_database())

    def link(self, *sections):
        (self.folder / "dax.toml").write_text("".join([self._settings, *sections]))
        os.utime(self.folder / "dax.toml", (0, 0))

    def take_in(self):
        """The first stages of a run, which store the inputs."""
        with open_run(read_job(self.folder)) as run:
            files = stages.ingest(run, read_sources(run, stages.call, is_awaited=False))
            stages.merge(run, stages.validate(run, files))
            run.workspace.publish()

    def alert(self, kind):
        return "".join(detail for (detail,) in self.rows(f"SELECT detail FROM alerts WHERE kind = '{kind}'"))
