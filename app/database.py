"""Connections, transactions and migrations, with the same behaviour on SQLite and PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import sqlalchemy as sa
from alembic import command
from alembic.config import Config as AlembicConfig
from alembic.util import CommandError
from filelock import FileLock
from sqlalchemy.orm import Session

from app.config import Config
from app.resources import MIGRATIONS
from solvers import InputError

LOCK_WAIT_SECONDS = 30
_WRITER_LOCK = int.from_bytes(b"hubroute")


class Database:
    """Readers see one consistent state and never wait. Writers take turns, so a check and its write cannot race."""

    def __init__(self, url: sa.URL) -> None:
        self.url = url
        self.is_sqlite = url.get_backend_name() == "sqlite"
        # Every request thread can get a connection, so that readers never queue behind waiting writers.
        self.engine = sa.create_engine(url, pool_size=5, max_overflow=45, pool_pre_ping=not self.is_sqlite)
        if self.is_sqlite:
            sa.event.listen(self.engine, "connect", _prepare_sqlite)

    @contextmanager
    def reading(self) -> Iterator[Session]:
        with Session(self.engine) as session:
            begin = "BEGIN" if self.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"
            session.execute(sa.text(begin))
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """Commits when the block ends, and stores nothing if it raises."""
        with Session(self.engine, expire_on_commit=False) as session, session.begin():
            self._take_writers_turn(session.connection())
            yield session

    def migrate(self) -> None:
        """Bring the tables up to date, in one transaction. Safe when several processes start at once."""
        alembic = AlembicConfig()
        alembic.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        # SQLite does not wait for its lock while a new file changes to write-ahead logging.
        with FileLock(f"{self.url.database}.lock") if self.is_sqlite else nullcontext(), self.engine.connect() as link:
            if self.is_sqlite:
                link.exec_driver_sql("PRAGMA journal_mode=WAL")
                # Altering a table means copying and dropping it, which would cascade into the rows that refer to it.
                link.exec_driver_sql("PRAGMA foreign_keys=OFF")
            link.detach()
            self._take_writers_turn(link)
            alembic.attributes["connection"] = link
            command.upgrade(alembic, "head")
            link.commit()

    def close(self) -> None:
        self.engine.dispose()

    def _take_writers_turn(self, connection: sa.Connection) -> None:
        lock = "BEGIN IMMEDIATE" if self.is_sqlite else f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})"
        connection.exec_driver_sql(lock)


def open_database(config: Config) -> Database:
    """Connect and migrate. Raises `InputError` where the database cannot be used."""
    try:
        database = Database(database_url(config))
        database.migrate()
    except OSError as error:
        raise InputError(f"cannot use the data folder {config.data_dir}: {error.strerror}") from None
    except sa.exc.DBAPIError as error:
        cause = str(error.orig).splitlines()[0]
        raise InputError(f"cannot open the database {database.url.set(query={})}: {cause}") from None
    except CommandError as error:
        raise InputError(f"the database was made by a newer Hubroute; upgrade this one ({error})") from None
    return database


def database_url(config: Config) -> sa.URL:
    """Also makes the data folder, where SQLite is used."""
    if config.database_url is None:
        folder = config.data_dir.expanduser().resolve()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return sa.URL.create("sqlite", database=str(folder / "hubroute.db"))
    try:
        url = sa.make_url(config.database_url)
        if url.get_backend_name() in ("postgres", "postgresql"):
            return url.set(drivername="postgresql+psycopg")
    except (sa.exc.ArgumentError, ValueError):
        pass
    raise InputError("must look like postgresql://user:password@host/name", field="HUBROUTE_DATABASE_URL")


def _prepare_sqlite(connection: Any, _: object) -> None:
    connection.execute(f"PRAGMA busy_timeout={LOCK_WAIT_SECONDS * 1000}")
    connection.execute("PRAGMA foreign_keys=ON")
