from html import unescape

from tests.support.databases import sqlite_only
from tests.support.forms import inputs_of
from tests.support.lanes import RAIL, lane_ids, store_lanes
from tests.support.planning import put

pytestmark = sqlite_only

ROAD = {"source": "hub:A", "to": "B", "mode": "road", "capacity": "20", "cost": "150"}


def send(pages, path, typed, shown=None):
    """Post the form at `path`. A control that is typed as None is unticked."""
    values = (shown or inputs_of(pages.get(path))) | typed
    return pages.post(path, data={name: text for name, text in values.items() if text is not None})


def test_a_lane_needs_no_id_and_can_bring_its_way_back(api, pages):
    store_lanes(api)
    assert send(pages, "/lanes/new", ROAD | {"way_back": "true", "sat": None, "sun": None}).status_code == 303
    there, back = (api.get(f"/lanes/{id}").json() for id in ("A-B-road", "B-A-road"))
    assert there["weekdays"] == ["mon", "tue", "wed", "thu", "fri"] and there["active"]
    assert back == there | {"id": "B-A-road", "from": "B", "to": "A"}
    assert "The way back is there already" in send(pages, "/lanes/new", ROAD | {"way_back": "true"}).text
    assert len(lane_ids(api)) == 4
    send(pages, "/lanes/new", ROAD)
    send(pages, "/lanes/new", ROAD | {"source": "supplier:", "way_back": "true"})
    assert lane_ids(api, "q=road+chiang&sort=id") == ["A-B-road", "A-B-road-2", "B-A-road", "supplier-B-road"]
    assert api.get("/lanes/A-B-road-2").json()["weekdays"] is None


def test_a_refused_lane_keeps_what_was_typed_and_says_why(api, pages):
    store_lanes(api)
    no_day = dict.fromkeys(["mon", "tue", "wed", "thu", "fri", "sat", "sun"])
    for typed, words in [
        ({"to": "A"}, "it leads to itself"),
        ({"source": "supplier:gone"}, "From 'gone' is not one of the suppliers"),
        ({"source": "hub:"}, "From must be one of the choices"),
        ({"id": "rail"}, "Id is already in use"),
        ({"days": "0"}, "On the way must be"),
        (no_day, "tick at least one day"),
    ]:
        response = send(pages, "/lanes/new", ROAD | typed)
        assert response.status_code == 422 and words in unescape(response.text)
        assert inputs_of(response)["cost"] == "150"
    assert len(lane_ids(api)) == 2


def test_saving_a_lane_changes_only_what_was_edited(api, pages):
    store_lanes(api)
    path = "/lanes/edit?id=rail"
    shown = inputs_of(pages.get(path)) | {"source": "hub:A", "to": "B", "mode": "rail"}
    put(api, "/lanes/rail", RAIL | {"weekdays": ["fri"], "from": None})
    send(pages, path, {"cost": "1"}, shown)
    assert api.get("/lanes/rail").json().items() >= {"cost": 1, "weekdays": ["fri"], "from": None}.items()
    send(pages, path, {"source": "supplier:S", "mon": None}, shown)
    assert api.get("/lanes/rail").json().items() >= {"supplier": "S", "weekdays": ["thu"], "from": None}.items()


def test_the_list_says_why_a_lane_is_idle_and_a_deletion_names_its_lanes(api, pages):
    store_lanes(api, products=["fruit"])
    put(api, "/suppliers/S", {"name": "<b>Farm</b>", "active": False, "products": ["fruit"]})
    listed = pages.get("/lanes").text
    assert "its supplier is inactive" in listed and "Chiang Mai</bdi> has unlimited stock" in listed
    assert "&lt;b&gt;Farm&lt;/b&gt; to Lampang" in listed and "Mon, Thu" in listed
    assert "Lampang to Chiang Mai, by rail" in pages.get("/hubs/delete?id=B").text
    assert "to Lampang, by road" in pages.get("/suppliers/delete?id=S").text
    refused = pages.get("/products/delete?id=fruit").text
    assert "all that a supplier supplies" in refused and "Delete for good" not in refused


def test_a_suppliers_products_are_ticked_and_none_means_all(api, pages):
    store_lanes(api, products=["fruit", "juice"])
    send(pages, "/suppliers/new", {"id": "M", "supplies:juice": "true", "supplies:(other)": "true"})
    send(pages, "/suppliers/edit?id=M", {"phone": "053"})
    assert api.get("/suppliers/M").json().items() >= {"phone": "053", "products": ["(other)", "juice"]}.items()
    send(pages, "/suppliers/edit?id=M", {"supplies:juice": None, "supplies:(other)": None})
    assert api.get("/suppliers/M").json()["products"] is None


def test_the_safety_stock_of_many_products_is_edited_cell_by_cell(api, pages, admin_api):
    store_lanes(api)
    ids = [f"P{number}" for number in range(200)]
    api.post("/products", json=[{"id": id, "load": 1} for id in ids]).raise_for_status()
    stored, path = dict.fromkeys(ids, 5), "/hubs/safety-stock?id=B"
    put(api, "/hubs/B", {"safety_stocks": stored})
    shown = inputs_of(pages.get(path))
    put(api, "/hubs/B", {"safety_stocks": stored | {"P1": 6, "P2": 7}})
    assert "must be at least 0" in send(pages, path, {"safety:P0": "9", "safety:P3": "-1"}, shown).text
    conflict = send(pages, path, {"safety:P2": "0", "safety:P3": ""}, shown)
    assert "has become 7 meanwhile" in conflict.text
    assert pages.post(path, data=inputs_of(conflict)).status_code == 303
    entry = admin_api.get("/audit").json()["items"][0]
    assert (entry["subject"], entry["detail"]) == ("hub B", "B safety_stocks: P2 7, P3 5 → P2 0")
    send(pages, "/hubs/edit?id=B", {"storage": "80", "safety_stock": "12"})
    del stored["P3"]
    expected = {"storage": 80, "safety_stock": 12, "safety_stocks": stored | {"P1": 6, "P2": 0}}
    assert api.get("/hubs/B").json().items() >= expected.items()


def test_only_a_firm_with_lanes_is_offered_a_safety_stock_from_the_forecasts(api, pages):
    setting = "safety_stock_from_forecasts"
    assert f'name="{setting}"' not in pages.get("/settings").text
    store_lanes(api)
    assert f'name="{setting}"' in pages.get("/settings").text and api.get("/settings").json()[setting] is False
    send(pages, "/settings", {setting: "true"})
    assert api.get("/settings").json()[setting] is True
