import subprocess
import sys

from tests.support.databases import sqlite_only
from tests.support.servers import HUBROUTE, client_for
from tests.support.tools import clean_environment


def keys(config, *arguments):
    environment = clean_environment(HUBROUTE_DATA_DIR=config.data_dir)
    return subprocess.run([HUBROUTE, "keys", *arguments], env=environment, capture_output=True, text=True)


@sqlite_only
def test_a_key_is_stored_only_as_a_hash_and_works_until_it_is_revoked(config, address):
    key = keys(config, "create", "night-erp", "--role", "viewer").stdout.splitlines()[-1]
    listing = keys(config, "list").stdout
    assert "night-erp" in listing
    assert key not in listing
    # Another process reads the files: closing one here would drop this process's SQLite locks.
    search = "import pathlib, sys; sys.stdout.buffer.writelines(f.read_bytes() for f in pathlib.Path().glob('*.db*'))"
    stored = subprocess.check_output([sys.executable, "-c", search], cwd=config.data_dir)
    assert b"night-erp" in stored
    assert key.encode() not in stored

    with client_for(address, key) as client:
        assert client.get("/api/v1/settings").status_code == 200
        assert keys(config, "revoke", "1").returncode == 0
        assert client.get("/api/v1/settings").status_code == 401


@sqlite_only
def test_revoking_an_unknown_key_is_one_message(config):
    result = keys(config, "revoke", "7")
    assert (result.returncode, result.stderr) == (2, "Error: key 7: does not exist\n")


def test_the_command_line_loads_no_web_or_database_library():
    heavy = "{'fastapi', 'sqlalchemy', 'dbos', 'uvicorn'}"
    loaded = subprocess.check_output([sys.executable, "-c", f"import sys, app.cli; print({heavy} & set(sys.modules))"])
    assert loaded.strip() == b"set()"
