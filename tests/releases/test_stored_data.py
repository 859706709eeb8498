"""The database of every release opens, and gives the answers that it gave then."""

import shutil
from contextlib import closing

import pytest

from app.database import open_database
from app.planning.queue import prepare_queue
from app.planning.worker import Worker
from tests.releases.folders import each_release, read
from tests.support.access import is_signed_in, sign_in
from tests.support.databases import sqlite_only
from tests.support.planning import wait_for_end
from tests.support.servers import client_for


@pytest.fixture
def database(config, release):
    shutil.copy(release / "hubroute.db", config.data_dir)
    with closing(open_database(config)) as database:
        prepare_queue(database.url)
        yield database


def known_part(now, then):
    """`now` without the fields that have been added since."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {name: known_part(now[name], then[name]) for name in then if name in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return [known_part(*pair) for pair in zip(now, then, strict=True)]
    return now


@sqlite_only
@each_release
def test_all_that_was_stored_is_there_and_its_waiting_run_is_solved(release, config, database, address):
    stored = read(release / "stored.json")
    with client_for(f"{address}/api/v1", stored["key"]) as api, client_for(address) as pages:
        for path, then in stored["answers"].items():
            assert known_part(api.get(path).json(), then) == then, path
        sign_in(pages)
        assert is_signed_in(pages)
        for run in api.get("/runs").json()["items"]:
            assert pages.get(f"/runs/{run['id']}").status_code == 200
        with Worker(database, config):
            assert wait_for_end(api, stored["waiting_run"])["plan"]["totals"]["cost"] == 200
