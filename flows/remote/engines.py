"""In the child: from a URL to an engine, and from an error to a sentence that holds no password."""

import re
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote, quote_plus

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, exc, make_url

from flows.remote.messages import Query, Refused, Request

_EXAMPLE = "postgresql://user:password@host/database"
_SECRET_KEY = re.compile(r"pass|pwd|secret|token|key|credential", re.IGNORECASE)
_SECRET_IN_ODBC = re.compile(r"(?:pwd|password)\s*=\s*(?:\{((?:[^}]|\}\})*)\}|([^;]*))", re.IGNORECASE)
_MOST_CHARACTERS = 300


def open_engine(request: Request) -> Engine:
    url, variable = _with_defaults(_parse(request), request), request.url_env
    try:
        if url.get_dialect().is_async:
            raise Refused(f"{variable} names a driver for asyncio. Name another, or none, as in {_EXAMPLE}.")
        return create_engine(url, poolclass=NullPool, hide_parameters=True)
    except exc.NoSuchModuleError:
        raise Refused(
            f"SQLAlchemy does not know the kind of database in {variable}, {url.drivername}. "
            "Check its spelling, or install its dialect."
        ) from None
    except ImportError as error:
        driver = error.name or url.get_driver_name()
        remedy = 'DAX\'s extra [postgres], or "psycopg[binary]",' if driver == "psycopg" else "it"
        raise Refused(
            f"The driver {driver}, which {variable} needs, is not installed. Install {remedy} with pip."
        ) from None


def limit_on_the_server(connection: Connection, limit_s: float) -> None:
    """A server would go on working, and hold its locks, after the run has stopped waiting."""
    milliseconds = round((limit_s + 1) * 1000)
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(f"SET LOCAL statement_timeout = {milliseconds}")
        connection.exec_driver_sql(f"SET LOCAL idle_in_transaction_session_timeout = {milliseconds}")
    elif connection.dialect.name == "sqlite":  # It would wait only 5 s for a lock.
        connection.exec_driver_sql(f"PRAGMA busy_timeout = {milliseconds}")


def describe(error: Exception, url: str) -> str:
    """The first line of the driver's own words."""
    cause = getattr(error, "orig", None) or error
    text = str(cause)
    for secret in sorted(_secrets(url), key=len, reverse=True):
        text = text.replace(secret, "***")
    line = " ".join(text.strip().partition("\n")[0].split()) or type(cause).__name__
    return f"The driver says: {line[:_MOST_CHARACTERS].rstrip('.')}."


def _parse(request: Request) -> URL:
    try:
        url = make_url(request.url)
    except (exc.ArgumentError, ValueError):
        raise Refused(
            f"{request.url_env} does not hold a URL such as {_EXAMPLE}. Write an @ in a password as %40."
        ) from None
    # The rest of such a password would be taken for the host, and shown as that.
    if url.password is not None and request.url.partition("://")[2].partition(":")[2].count("@") > 1:
        raise Refused(f"In {request.url_env}, write each @ as %40, except the one before the host.")
    return url


def _with_defaults(url: URL, request: Request) -> URL:
    if url.drivername in ("postgres", "postgresql"):
        has_only_the_old = not find_spec("psycopg") and find_spec("psycopg2")
        return url.set(drivername="postgresql+psycopg2" if has_only_the_old else "postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or "uri" in url.query:
        return url
    if url.database in (None, "", ":memory:"):
        raise Refused(f"{request.url_env} names no file. Write it as in sqlite:///reports.db.")
    path = Path(request.folder, url.database or "")
    if isinstance(request.work, Query) and not path.is_file():  # SQLite would make an empty one.
        raise Refused(f"There is no file {path}.")
    return url.set(database=str(path))


def _secrets(text: str) -> set[str]:
    """The URL, and each of its passwords as it is, as a URL has it, and as Python shows it."""
    url = make_url(text)
    found = [url.password or ""]
    for key, values in url.normalized_query.items():
        for value in values:
            found += [value] if _SECRET_KEY.search(key) else []
            found += [braced or bare for braced, bare in _SECRET_IN_ODBC.findall(value)]
    forms = (str, quote_plus, lambda secret: quote(secret, safe=""), lambda secret: repr(secret)[1:-1])
    return {text, *(form(secret) for secret in found if secret for form in forms)}
