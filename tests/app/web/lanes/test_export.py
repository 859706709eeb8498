import pytest

from tests.support.databases import sqlite_only
from tests.support.lanes import LOAD, RAIL, store_lanes
from tests.support.planning import put

KINDS = ("hubs", "suppliers", "lanes", "safety_stocks")


def stored(api):
    records = {kind: api.get(f"/{kind}").json()["items"] for kind in ("hubs", "suppliers", "lanes")}
    return records | {"hubs": [hub | {"stock": None} for hub in records["hubs"]]}


@sqlite_only
@pytest.mark.parametrize("format", ["xlsx", "csv"])
def test_what_is_exported_imports_to_the_same_data(api, pages, format):
    assert "/exports/lanes" not in pages.get("/exports").text
    store_lanes(api, products=["007", "low, fat"])
    limits = {"storage": 0, "safety_stock": 1.125, "safety_stocks": {"007": 0, "low, fat": 12.5}}
    put(api, "/hubs/B", {"lat": 18.79, "lon": 98.98} | limits)
    put(api, "/suppliers/01", {"name": "=Mill", "phone": "053 1", "lat": 19.9, "lon": 99.8, "active": False})
    put(api, "/suppliers/A", {"address": "1 Road\nNan", "products": ["(other)", "007", "low, fat"]})
    put(api, "/lanes/1", LOAD | {"supplier": "A", "to": "A", "max_loads": 0, "weekdays": ["sun"], "active": False})
    put(api, "/lanes/2", LOAD | {"to": "B", "name": "Market", "cost_per_unit": 0.125, "co2_kg": 41.5})
    put(api, "/lanes/3", RAIL | {"max_loads": 2, "weekdays": ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]})
    assert all(f"/exports/{kind}?" in pages.get("/exports").text for kind in KINDS)
    before, files = stored(api), {kind: api.get(f"/exports/{kind}?format={format}").content for kind in KINDS}

    for kind in ("hubs", "suppliers"):
        for record in before[kind]:
            api.delete(f"/{kind}/{record['id']}").raise_for_status()
    for kind, content in files.items():
        response = api.post(f"/imports/{kind}", content=content)
        assert response.status_code == 200, response.text
    assert stored(api) == before
