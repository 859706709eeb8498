import subprocess
import sys

from tests.support.databases import sqlite_only
from tests.support.servers import client_for


@sqlite_only
def test_a_key_is_stored_only_as_a_hash_and_works_until_it_is_revoked(hubroute, config, address):
    key = hubroute("keys", "create", "night-erp", "--role", "viewer").stdout.splitlines()[-1]
    listing = hubroute("keys", "list").stdout
    assert "night-erp" in listing
    assert key not in listing
    # Another process reads the files: closing one here would drop this process's SQLite locks.
    search = "import pathlib, sys; sys.stdout.buffer.writelines(f.read_bytes() for f in pathlib.Path().glob('*.db*'))"
    stored = subprocess.check_output([sys.executable, "-c", search], cwd=config.data_dir)
    assert b"night-erp" in stored
    assert key.encode() not in stored

    with client_for(address, key) as client:
        assert client.get("/api/v1/settings").status_code == 200
        assert hubroute("keys", "revoke", "1").returncode == 0
        assert client.get("/api/v1/settings").status_code == 401


def test_revoking_an_unknown_key_is_one_message(hubroute):
    result = hubroute("keys", "revoke", "7")
    assert (result.returncode, result.stderr) == (2, "Error: key 7: does not exist\n")
