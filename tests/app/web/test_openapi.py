import re

from tests.support.databases import sqlite_only
from tests.support.planning import wait_for_end


def example_of(parameter):
    return next(iter(parameter["examples"].values()))["value"]


@sqlite_only
def test_the_examples_work_in_the_order_of_the_document(api, pages, address, worker):
    tried = []
    for path, operations in pages.get("/openapi.json").json()["paths"].items():
        for method, operation in operations.items():
            content = operation.get("requestBody", {}).get("content", {})
            if "application/json" not in content or "/runs/{id}" in path:
                continue
            values = {
                entry["name"]: example_of(entry) for entry in operation.get("parameters", []) if entry["required"]
            }
            for example in content["application/json"]["examples"].values():
                tried.append(api.request(method, address + path.format(**values), json=example["value"]))
    assert [response.status_code for response in tried] == [200, 201, 201, 201, 200, 200, 200, 202, 202]
    assert [wait_for_end(api, run.json()["id"])["plan"]["status"] for run in tried[-2:]] == ["optimal", "optimal"]


@sqlite_only
def test_every_reference_in_the_document_resolves(pages):
    response = pages.get("/openapi.json")
    references = set(re.findall(r'"\$ref":"#/components/schemas/([^"]+)"', response.text))
    assert {"Forecast", "Problem", "Plan", "ProblemDocument"} <= references
    assert references <= response.json()["components"]["schemas"].keys()
