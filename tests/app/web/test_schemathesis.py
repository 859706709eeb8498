"""Schemathesis sends valid and invalid requests to every route. No worker or dispatcher runs, so nothing leaves."""

import json
import logging
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.history import WEEK, store_history
from tests.support.planning import DAY, carry_out, store_line_network, submit
from tests.support.servers import new_key
from tests.support.tools import clean_environment

SCHEMATHESIS = Path(sys.executable).with_name("schemathesis")
CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)
SETTINGS = """
[parameters]
"query.wait" = 0

[[operations]]
include-path-regex = "^/api/v1/runs/"
parameters = {{ "path.id" = "{run}", "path.version" = 1, "query.wait" = 0 }}

[[operations]]
include-path-regex = "^/api/v1/keys/"
parameters = {{ "path.id" = 1 }}
"""
ONLY_BY_EXAMPLE = {
    ("GET", "/api/v1/forecasts/{date}/outlook"),
    ("GET", "/api/v1/comparisons"),
    ("POST", "/api/v1/comparisons/cancel"),
}
"""Chance finds neither a retailer with a history nor the ids of two runs."""


def with_examples(document, **examples):
    for method, path in ONLY_BY_EXAMPLE:
        for parameter in document["paths"][path][method.lower()]["parameters"]:
            if parameter["name"] in examples:
                parameter["examples"] = {"Stored": {"value": examples[parameter["name"]]}}
    return document


@pytest.mark.slow
def test_no_request_breaks_the_server_or_its_schema(api, address, database, tmp_path, caplog):
    caplog.set_level(logging.INFO, "app.requests")
    store_line_network(api)
    store_history(database, "R", WEEK * 6)
    run, other = (carry_out(database, submit(api, {"date": DAY, "network": name})) for name in ("open", "closed"))
    document = with_examples(api.get(f"{address}/openapi.json").json(), date=DAY, retailer="R", runs=[run, other])
    (tmp_path / "openapi.json").write_text(json.dumps(document), encoding="utf-8")
    # Key 1 is that of `api`. It is the one to be revoked, so that the fuzzer keeps its own.
    (tmp_path / "schemathesis.toml").write_text(SETTINGS.format(run=run), encoding="utf-8")
    key = new_key(database, "admin", "fuzzer")
    options = ["--checks", CHECKS, "--phases", "examples,fuzzing", "--max-examples", "12", "--seed", "1"]
    options += ["--generation-database", "none", "--suppress-health-check", "all", "--no-shrink"]
    command = [
        SCHEMATHESIS,
        "run",
        "openapi.json",
        "--url",
        address,
        "--header",
        f"Authorization: Bearer {key}",
        *options,
    ]
    environment = clean_environment(no_proxy="127.0.0.1")
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert api.get("/hubs", headers={"Authorization": f"Bearer {key}"}).status_code == 200
    requests = [record for record in caplog.records if record.name == "app.requests"]
    assert {(request.method, request.route) for request in requests if request.status == 200} >= ONLY_BY_EXAMPLE
