"""Every test that asks for `database` runs once on SQLite and once on a real PostgreSQL."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path
from uuid import uuid4

import psycopg
import pytest

from app.config import Config
from app.database import open_database
from app.planning.queue import prepare_queue
from tests.support.tools import missing


@pytest.fixture(scope="session")
def postgres():
    """The address of a server that lives as long as the test session."""
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if not initdb:
        missing("PostgreSQL")
    # PostgreSQL refuses to run as root.
    user = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [Path(initdb).resolve().with_name(program), "-D", "data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        run("initdb", "--no-sync", "--auth=trust", "--username=test", "--encoding=UTF8", "--no-locale")
        run("pg_ctl", "start", "-l", "log", "-o", f"-F -h 127.0.0.1 -p {port} -c unix_socket_directories=")
        yield f"postgresql://test@127.0.0.1:{port}"
        run("pg_ctl", "stop", "--mode=immediate")


@pytest.fixture(params=["sqlite", "postgres"])
def config(request, tmp_path, monkeypatch):
    """Points to an empty database."""
    for name in [name for name in os.environ if name.startswith("HUBROUTE_")]:
        monkeypatch.delenv(name)
    url = None
    if request.param == "postgres":
        server, name = request.getfixturevalue("postgres"), f"test_{uuid4().hex}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        url = f"{server}/{name}"
    return Config(data_dir=tmp_path / "data", database_url=url, max_body_mb=4)


@pytest.fixture
def database(config):
    with closing(open_database(config)) as database:
        prepare_queue(database.url)
        yield database


sqlite_only = pytest.mark.parametrize("config", ["sqlite"], indirect=True)
"""For a test whose subject is not the database."""
