import re

from tests.support.databases import sqlite_only
from tests.support.planning import fault
from tests.support.servers import client_for, new_key


def api_operations(pages):
    paths = pages.get("/openapi.json").json()["paths"]
    operations = [(method, re.sub(r"\{\w+\}", "x", path)) for path in paths for method in paths[path]]
    assert ("post", "/api/v1/runs") in operations
    return [(method, path) for method, path in operations if path != "/healthz"]


@sqlite_only
def test_every_api_route_needs_a_known_key(pages):
    for method, path in api_operations(pages):
        for headers in ({}, {"Authorization": "Bearer hr_wrong"}):
            response = pages.request(method, path, headers=headers, content="{broken")
            fault(response, 401)
            assert response.headers["WWW-Authenticate"] == "Bearer"
    assert pages.get("/healthz").status_code == 200


def test_only_planners_and_admins_write(pages, address, database):
    operations = api_operations(pages)
    for role in ("viewer", "planner", "admin"):
        with client_for(address, new_key(database, role)) as client:
            for method, path in operations:
                refused = client.request(method, path).status_code == 403
                assert refused == (role == "viewer" and method != "get"), (role, method, path)
