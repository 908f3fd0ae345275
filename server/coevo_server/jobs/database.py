"""Opens the job database, SQLite or PostgreSQL, and checks its format."""

import contextlib
import itertools
import os
import re
import sqlite3
import sys
import time
import uuid
from dataclasses import dataclass
from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, DBAPIError

from coevo_server.common.settings import StartError
from coevo_server.jobs.schema import FORMAT_VERSION, formats, metadata

_SETUP_LOCK = int.from_bytes(b"coevo-cp")
_READ_ONLY = "25006"
# A scheme (longer than a drive letter), credentials, or libpq's keywords.
_NOT_A_FILE = re.compile(r"^\W*[a-z][\w+.-]+:|^[\w+]+//|..:.*@|\b(password|host|dbname)=", re.I)
_POSTGRESQL_DEFAULTS = {
    "connect_timeout": "5",
    "keepalives_idle": "15",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "30000",
}


@dataclass(frozen=True)
class Database:
    engine: sa.Engine
    # This server's name among those that share the database.
    server: str

    def checkpoint(self) -> None:
        """Empty SQLite's write-ahead log, which holds the text of deleted jobs."""
        if self.engine.dialect.name == "sqlite":
            with self.engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")


def now(connection: sa.Connection) -> int:
    """Unix microseconds, by the one clock that all servers of this database share."""
    if connection.dialect.name == "sqlite":
        return time.time_ns() // 1000
    return int(connection.scalar(sa.text("SELECT extract(epoch FROM clock_timestamp()) * 1e6")))


def open_database(setting: str | None) -> Database:
    """Raises StartError with the cause. `setting` may hold a password, so it is never quoted."""
    if setting and setting.startswith(("postgresql://", "postgres://", "postgresql+psycopg://")):
        return _open_postgresql(setting)
    name = setting.removeprefix("sqlite:///") if setting else _default_file()
    if _NOT_A_FILE.search(name) or "://" in name or name in ("", ":memory:"):
        raise StartError("--database must be a file, sqlite:///FILE, postgresql://... or none")
    if sys.platform == "win32":
        raise StartError("on Windows, --database must be postgresql://... or none")
    path = Path(os.path.expanduser(name)).absolute()
    try:
        return _open_sqlite(path)
    except OSError as error:
        raise StartError(f"cannot open the job database {path}: {error.strerror}") from None
    except DBAPIError as error:
        raise StartError(f"cannot open the job database {path}: {error.orig}") from None


def _default_file() -> str:
    state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    if not os.path.isabs(state):
        raise StartError("there is no state directory for the job database")
    return os.path.join(state, "coevo-cp", "jobs.sqlite")


def _open_sqlite(path: Path) -> Database:
    import fcntl

    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    os.close(os.open(path, os.O_RDWR | os.O_CREAT, 0o600))
    url = sa.URL.create("sqlite", database=str(path))
    engine = sa.create_engine(url, connect_args={"timeout": 30}, pool_size=20, hide_parameters=True)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.isolation_level = "IMMEDIATE"
        for pragma in (
            "journal_mode=WAL",
            "synchronous=FULL",
            "foreign_keys=ON",
            "secure_delete=ON",
        ):
            connection.execute(f"PRAGMA {pragma}")

    # Byte 0 of this file guards the set-up. Each running server holds one of the later bytes.
    locks = os.open(f"{path.resolve()}-servers", os.O_RDWR | os.O_CREAT, 0o600)
    fcntl.lockf(locks, fcntl.LOCK_EX, 1, 0)
    try:
        with engine.begin() as connection:
            _set_up(connection)
    finally:
        fcntl.lockf(locks, fcntl.LOCK_UN, 1, 0)
    return Database(engine, f"local-{_first_free_byte(locks)}")


def _first_free_byte(locks: int) -> int:
    """A restarted server gets its old name back, so DBOS resumes its jobs without any wait."""
    import fcntl

    for number in itertools.count(1):
        with contextlib.suppress(BlockingIOError, PermissionError):
            fcntl.lockf(locks, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, number)
            break
    return number


def _open_postgresql(setting: str) -> Database:
    try:
        url = sa.make_url(setting).set(drivername="postgresql+psycopg")
    except (ArgumentError, ValueError):
        url = None
    if url is None or not url.database or "@" in (url.host or ""):
        raise StartError(
            "--database must look like postgresql://USER:PASSWORD@HOST:PORT/NAME, "
            "with any @ in the password written as %40"
        )
    url = url.set(query={**_POSTGRESQL_DEFAULTS, **url.query})
    engine = sa.create_engine(url, pool_size=5, pool_pre_ping=True, hide_parameters=True)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sa.engine.interfaces.DBAPIConnection, _: object) -> None:
        # A server that freezes inside a transaction must not keep its jobs locked.
        connection.cursor().execute("SET idle_in_transaction_session_timeout = '30s'")
        connection.commit()

    @sa.event.listens_for(engine, "handle_error")
    def disconnect_from_standby(context: sa.engine.ExceptionContext) -> None:
        # After a failover, only new connections lead to the server that can be written.
        if getattr(context.original_exception, "sqlstate", None) == _READ_ONLY:
            context.is_disconnect = True

    try:
        with _connect_or_create(engine) as connection, connection.begin():
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_SETUP_LOCK)))
            _set_up(connection)
    except DBAPIError as error:
        cause = str(error.orig).partition("\n")[0]
        raise StartError(f"cannot open the job database: {cause}") from None
    return Database(engine, uuid.uuid4().hex)


def _connect_or_create(engine: sa.Engine) -> sa.Connection:
    with contextlib.suppress(DBAPIError):
        return engine.connect()
    name = engine.dialect.identifier_preparer.quote(engine.url.database or "")
    url = engine.url.set(database="postgres")
    admin = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    # Whatever goes wrong here, the second try reports the cause that matters.
    with contextlib.suppress(DBAPIError), admin.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
    return engine.connect()


def _set_up(connection: sa.Connection) -> None:
    formats.create(connection, checkfirst=True)
    version = connection.scalar(sa.select(formats.c.version))
    if version is None:
        metadata.create_all(connection)
        connection.execute(formats.insert().values(version=FORMAT_VERSION))
    elif version != FORMAT_VERSION:
        raise StartError(
            f"the job database has format {version}, and this server reads format "
            f"{FORMAT_VERSION}; upgrade coevo-cp"
        )
