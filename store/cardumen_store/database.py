"""Connections and transactions, on SQLite or PostgreSQL."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from sqlalchemy import URL, create_engine, event, exc, make_url, text
from sqlalchemy.orm import Session

from cardumen_store.errors import StoreError

# The database cannot be reached, or cannot serve now. The same work may succeed later.
OUTAGES = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)

_LOCK_WAIT_SECONDS = 30
_POSTGRESQL_OPTIONS = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 30_000,
}
# A process that freezes in the middle of a transaction must not keep its rows locked.
_BOUND_IDLING = text("SET LOCAL idle_in_transaction_session_timeout = '15s'")


def sqlite_url(file: Path) -> str:
    """The address of the database in a file."""
    return URL.create("sqlite", database=str(file.resolve())).render_as_string()


def cause_of(error: Exception) -> str:
    """The driver's own words, without the statement."""
    return str(getattr(error, "orig", None) or error).strip().partition("\n")[0]


class Database:
    """A pool of connections. Make it after a fork, never before."""

    def __init__(self, url: str) -> None:
        address = _parse(url)
        self.is_sqlite = address.get_backend_name() == "sqlite"
        options = {"timeout": _LOCK_WAIT_SECONDS} if self.is_sqlite else _POSTGRESQL_OPTIONS
        self.engine = create_engine(
            address,
            connect_args={name: value for name, value in options.items() if name not in address.query},
            pool_size=10,
            max_overflow=10,
            pool_pre_ping=not self.is_sqlite,
            pool_use_lifo=True,
            hide_parameters=True,
        )
        self._reader = self.engine.execution_options(isolation_level="AUTOCOMMIT")
        # SQLite has one writer, and makes the others poll. Threads take turns sooner at a lock.
        self._turn = threading.Lock() if self.is_sqlite else nullcontext()
        if self.is_sqlite:
            event.listen(self.engine, "connect", _configure_sqlite)

    @contextmanager
    def reading(self) -> Iterator[Session]:
        """A session in which each statement sees what is committed."""
        with Session(self.engine if self.is_sqlite else self._reader) as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """A transaction, committed unless the block raises. Its rows stay readable afterwards."""
        with self._turn, Session(self.engine, expire_on_commit=False) as session, session.begin():
            session.execute(text("BEGIN IMMEDIATE") if self.is_sqlite else _BOUND_IDLING)
            yield session

    def ping(self) -> None:
        """Raise one of `OUTAGES` unless the database answers."""
        with self.reading() as session:
            session.execute(text("SELECT 1"))

    def close(self) -> None:
        self.engine.dispose()


def _parse(url: str) -> URL:
    try:
        address = make_url(url)
    except (exc.ArgumentError, ValueError):
        address = None
    if address and address.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return address.set(drivername="postgresql+psycopg")
    if address and address.drivername == "sqlite" and address.database:
        return address
    raise StoreError(
        "The database's address must be postgresql://USER:PASSWORD@HOST/NAME, or sqlite:///FILE."
    )


def _configure_sqlite(connection: sqlite3.Connection, record: Any) -> None:
    # The driver must not open transactions by itself: `writing` does, with the write lock.
    connection.isolation_level = None
    # Larger pages write draws with fewer system calls. It must come first, and acts only on a new file.
    connection.execute("PRAGMA page_size=16384")
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "journal_size_limit=67108864"):
        connection.execute(f"PRAGMA {pragma}")
