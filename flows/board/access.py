"""Who may use a plant's board: users, their sessions and tokens, and the drivers' links.

They are kept in a SQLite file beside the database, which only its owner can read. It has hashes, and no
password or token. Expiry goes by the real clock.
"""

import hashlib
import hmac
import re
import secrets
import sqlite3
import threading
import time
from base64 import urlsafe_b64encode
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Literal, NamedTuple

from dax_model.problem.errors import DaxError, InputError

Role = Literal["dispatcher", "viewer"]

SESSION_S = 16 * 3600
LEAST_PASSWORD_CHARACTERS = 10
MOST_LINK_DAYS = 31

_TABLES = """
    CREATE TABLE IF NOT EXISTS users (name TEXT PRIMARY KEY, role TEXT NOT NULL, password_hash TEXT);
    CREATE TABLE IF NOT EXISTS tokens (hash TEXT PRIMARY KEY, name TEXT NOT NULL, expires_at REAL);
    CREATE TABLE IF NOT EXISTS links (
        link_id INTEGER PRIMARY KEY AUTOINCREMENT, driver_id TEXT NOT NULL UNIQUE,
        expires_at INTEGER NOT NULL, signing_key BLOB NOT NULL);
    PRAGMA user_version = 1"""
_SCRYPT = {"n": 2**15, "r": 8, "p": 3}  # One of the settings that OWASP recommends. It takes 32 MB.
_hashing = threading.Lock()
"""One hash at a time, so that a flood of logins leaves memory and cores for planning."""


class User(NamedTuple):
    name: str
    role: Role
    is_script: bool = False


class Link(NamedTuple):
    driver_id: str
    expires_at: int
    token: str


class Access:
    def __init__(self, db: Path) -> None:
        db = db.resolve()
        self.path = db.with_name(f"{db.stem}.access.sqlite")

    def users(self) -> list[User]:
        return [
            User(*row) for row in self._read("SELECT name, role, password_hash IS NULL FROM users ORDER BY 1")
        ]

    def add_user(self, name: str, role: Role, password: str) -> None:
        """It takes the place of any user of that name, whose sessions end."""
        if len(password) < LEAST_PASSWORD_CHARACTERS:
            raise InputError(f"A password needs at least {LEAST_PASSWORD_CHARACTERS} characters.")
        self._store_user(name, role, _hashed(password, secrets.token_hex(16), **_SCRYPT))

    def add_script(self, name: str, role: Role) -> str:
        """A user with no password. Gives its token, which does not expire."""
        self._store_user(name, role, None)
        return self._new_token(name, None, None)

    def remove_user(self, name: str) -> None:
        if name not in (user.name for user in self.users()):
            raise InputError(f"There is no user {name!r}.")
        with self._writing() as connection:
            _forget(connection, name)

    def log_in(self, name: str, password: str) -> str | None:
        """The token of a new session. An unknown name takes as long as a wrong password."""
        [(stored,)] = self._read("SELECT password_hash FROM users WHERE name = ?", name) or [(None,)]
        _, n, r, p, salt, _ = (stored or "-${n}${r}${p}$-$-".format(**_SCRYPT)).split("$")
        if hmac.compare_digest(_hashed(password, salt, int(n), int(r), int(p)), stored or ""):
            return self._new_token(name, stored, time.time() + SESSION_S)
        return None

    def log_out(self, token: str) -> None:
        with self._writing() as connection:
            connection.execute("DELETE FROM tokens WHERE hash = ? AND expires_at NOT NULL", [_digest(token)])

    def user_with(self, token: str) -> User | None:
        query = """SELECT name, role, password_hash IS NULL FROM tokens JOIN users USING (name)
            WHERE hash = ? AND coalesce(expires_at > ?, true)"""
        return next((User(*row) for row in self._read(query, _digest(token), time.time())), None)

    def add_link(self, driver_id: str, days: int) -> Link:
        """A driver has one link, so this revokes any other."""
        row = driver_id, int(time.time()) + days * 86_400, secrets.token_bytes(32)
        with self._writing() as connection:
            query = "INSERT OR REPLACE INTO links (driver_id, expires_at, signing_key) VALUES (?, ?, ?)"
            return _signed(connection.execute(query, row).lastrowid or 0, *row)

    def revoke_link(self, driver_id: str) -> None:
        with self._writing() as connection:
            connection.execute("DELETE FROM links WHERE driver_id = ?", [driver_id])

    def link_of(self, driver_id: str) -> Link | None:
        return self._link("driver_id", driver_id)

    def link_with(self, token: str) -> Link | None:
        number = re.fullmatch(r"([0-9]{1,15})\.[0-9]+\.[\w-]+", token, re.ASCII)
        link = number and self._link("link_id", int(number[1]))
        return link if link and hmac.compare_digest(link.token, token) else None

    def _link(self, column: str, value: object) -> Link | None:
        rows = self._read(f"SELECT * FROM links WHERE {column} = ? AND expires_at > ?", value, time.time())
        return _signed(*rows[0]) if rows else None

    def _store_user(self, name: str, role: Role, password_hash: str | None) -> None:
        check_user_name(name)
        with self._writing() as connection:
            _forget(connection, name)
            connection.execute("INSERT INTO users VALUES (?, ?, ?)", [name, role, password_hash])

    def _new_token(self, name: str, password_hash: str | None, expires_at: float | None) -> str:
        """If the password has changed while it was being checked, the token opens nothing."""
        token = secrets.token_urlsafe(32)
        query = "INSERT INTO tokens SELECT ?, name, ? FROM users WHERE name = ? AND password_hash IS ?"
        with self._writing() as connection:
            connection.execute("DELETE FROM tokens WHERE expires_at < ?", [time.time()])
            connection.execute(query, [_digest(token), expires_at, name, password_hash])
        return token

    def _read(self, query: str, *values: object) -> list[Any]:
        if not self.path.exists():
            return []
        with self._connected() as connection:
            return connection.execute(query, values).fetchall()

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        if not self.path.exists():
            self.path.touch(mode=0o600)
        with self._connected() as connection, connection:
            yield connection

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=20)) as connection:
                if connection.execute("PRAGMA user_version").fetchall() == [(0,)]:
                    connection.executescript(_TABLES)
                yield connection
        except sqlite3.Error as error:
            raise DaxError(f"The users in {self.path} cannot be used: {error}.") from error


def check_user_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w.@-]{0,63}", name):
        raise InputError(f"{name!r} is no user name. Use up to 64 letters, digits, dots and hyphens.")


def _forget(connection: sqlite3.Connection, name: str) -> None:
    for table in ("users", "tokens"):
        connection.execute(f"DELETE FROM {table} WHERE name = ?", [name])


def _hashed(password: str, salt: str, n: int, r: int, p: int) -> str:
    secret = password.encode(errors="replace")
    with _hashing:
        key = hashlib.scrypt(secret, salt=salt.encode(), n=n, r=r, p=p, maxmem=2**27)
    return f"scrypt${n}${r}${p}${salt}${key.hex()}"


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _signed(link_id: int, driver_id: str, expires_at: int, key: bytes) -> Link:
    signature = hmac.digest(key, f"{link_id}.{expires_at}.{driver_id}".encode(), "sha256")[:18]
    return Link(driver_id, expires_at, f"{link_id}.{expires_at}.{urlsafe_b64encode(signature).decode()}")
