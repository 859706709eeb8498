from tests.support.access import PASSWORD, is_signed_in, sign_in, use_link
from tests.support.databases import sqlite_only
from tests.support.servers import client_for


@sqlite_only
def test_the_only_admin_is_created_and_let_in_again_by_link_or_typed_password(hubroute, address):
    with client_for(address) as browser:
        link = hubroute("users", "create", "boss", "--role", "admin").stdout.splitlines()[-1]
        assert "no password" in hubroute("users", "list").stdout
        assert use_link(browser, link).status_code == 303

        assert hubroute("users", "reset-password", "boss", PASSWORD).returncode == 2
        assert "12 to 256" in hubroute("users", "reset-password", "boss", "--ask", typed="short\n").stderr
        assert "does not exist" in hubroute("users", "reset-password", "nobody").stderr
        assert is_signed_in(browser)

        reset = hubroute("users", "reset-password", "Boss", "--ask", typed=f"{PASSWORD}\r\n")
        assert PASSWORD not in reset.stdout + reset.stderr
        assert not is_signed_in(browser)
        assert sign_in(browser).status_code == 303

        link = hubroute("users", "reset-password", "boss").stdout.splitlines()[-1]
        assert not is_signed_in(browser)
        assert use_link(browser, link).status_code == 303


@sqlite_only
def test_the_command_lines_changes_are_in_the_audit_trail(hubroute, admin_api, tmp_path):
    (file := tmp_path / "hubs.csv").write_text("id,x,y\nA,0,0\n")
    hubroute("users", "create", "boss", "--role", "admin")
    hubroute("users", "reset-password", "boss")
    hubroute("keys", "create", "erp", "--role", "viewer")
    hubroute("keys", "revoke", "2")
    for flags in (["--dry-run"], [], []):
        assert hubroute("import", "hubs", file, *flags).returncode == 0
    entries = admin_api.get("/audit", params={"actor": "command line"}).json()["items"]
    assert [(entry["action"], entry["subject"]) for entry in reversed(entries)] == [
        ("add user", "user boss"),
        ("reset password", "user boss"),
        ("create key", "key 2 (erp)"),
        ("revoke key", "key 2 (erp)"),
        ("import table", "hubs"),
    ]
