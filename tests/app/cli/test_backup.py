import stat

from tests.support.databases import sqlite_only
from tests.support.planning import line_problem, long_run, submit, wait_for_end, wait_for_first_plan
from tests.support.processes import needs_signals
from tests.support.servers import client_for, new_key


@sqlite_only
@needs_signals
def test_a_backup_from_mid_solve_restores_once_the_server_is_gone(hubroute, database, start_server, tmp_path):
    key, file = new_key(database), tmp_path / "night.db"
    database.close()
    server = start_server()
    with client_for(f"{server.address}/api/v1", key) as api:
        wait_for_first_plan(api, solving := submit(api, long_run()))
        assert hubroute("backup", file).returncode == 0
        later = submit(api, {"problem": line_problem()})
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    refusal = hubroute("restore", file)
    assert refusal.returncode == 2
    assert "Stop every server and worker" in refusal.stderr

    server.kill()
    assert "is kept as" in hubroute("restore", file).stdout
    with client_for(f"{start_server().address}/api/v1", key) as api:
        assert api.get(f"/runs/{later}").status_code == 404
        api.post(f"/runs/{solving}/cancel", json={"keep_best": True}).raise_for_status()
        assert wait_for_end(api, solving)["status"] == "succeeded"
