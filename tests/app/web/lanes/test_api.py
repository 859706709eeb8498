from tests.support.databases import sqlite_only
from tests.support.lanes import LOAD, RAIL, lane_ids, store_lanes
from tests.support.planning import DAY, fault, put, store_line_network, submit


def test_what_is_read_can_be_sent_back_one_by_one_or_as_a_list(api):
    store_lanes(api)
    assert api.get("/lanes/rail").json().items() >= RAIL.items()
    for kind in ("lanes", "suppliers"):
        records = api.get(f"/{kind}").json()["items"]
        assert [api.put(f"/{kind}/{record['id']}", json=record).json() for record in records] == records
        assert api.post(f"/{kind}", json=records).json() == {"added": 0, "changed": 0, "unchanged": len(records)}
    lanes = [RAIL | {"id": "rail", "from": "B", "to": "A"}, RAIL | {"id": "new", "weekdays": ["sun", "tue", "sun"]}]
    assert api.post("/lanes", json=lanes).json() == {"added": 1, "changed": 1, "unchanged": 0}
    assert (api.get("/lanes/rail").json()["from"], api.get("/lanes/new").json()["weekdays"]) == ("B", ["tue", "sun"])
    assert lane_ids(api, "q=chiang+rail&sort=name") == ["rail", "new"]


@sqlite_only
def test_a_faulty_lane_or_supplier_is_refused_with_its_cause(api):
    store_lanes(api)
    for path, body, field, words in [
        ("lanes", RAIL | {"from": "Nan"}, "from", "'Nan' is not one of the hubs"),
        ("lanes", RAIL | {"from": 5}, "from", "text"),
        ("lanes", RAIL | {"to": "Nan"}, "to", "'Nan' is not one of the hubs"),
        ("lanes", RAIL | {"to": "A"}, "to", "'A', the hub that the lane leaves: it leads to itself"),
        ("lanes", LOAD | {"supplier": "Mill", "to": "A"}, "supplier", "'Mill' is not one of the suppliers"),
        ("lanes", RAIL | {"supplier": "S"}, "supplier", "together with from"),
        ("lanes", RAIL | {"weekdays": []}, "weekdays", "at least one day"),
        ("lanes", RAIL | {"on_days": [0]}, "on_days", "a stored lane has weekdays"),
        ("suppliers", {"products": ["tea"]}, "products", "'tea' is not one of the products"),
        ("suppliers", {"products": []}, "products", "leave it out for all"),
        ("suppliers", {"lat": 18}, "lon", "required"),
        ("hubs", {"safety_stocks": {"tea": 1}}, "safety_stocks", "'tea' is not one of the products"),
        ("hubs", {"safety_stocks": {"(other)": 1}}, "safety_stocks", "belongs in safety_stock"),
    ]:
        for response in (api.put(f"/{path}/X", json=body), api.post(f"/{path}", json=[body | {"id": "X"}])):
            assert fault(response) == (f"{path[:-1]} 'X'", field)
            assert words in response.json()["detail"]
        assert api.get(f"/{path}/X").status_code == 404


def test_lanes_go_with_their_hub_or_supplier_and_the_trail_says_so(api, admin_api):
    store_lanes(api)
    put(api, "/lanes/rail", RAIL | {"from": None})
    api.delete("/suppliers/S").raise_for_status()
    assert lane_ids(api) == ["rail"]
    api.delete("/hubs/B").raise_for_status()
    assert lane_ids(api) == []
    assert [
        (each["action"], each["subject"], each["detail"]) for each in admin_api.get("/audit").json()["items"][:3]
    ] == [
        ("delete hub", "hub B", "lanes: 1 deleted; hubs: 1 deleted"),
        ("delete supplier", "supplier S", "lanes: 1 deleted; suppliers: 1 deleted"),
        ("save lane", "lane rail", "rail from: A → none"),
    ]


def test_a_deleted_product_is_forgotten_but_never_makes_a_supplier_supply_everything(api):
    store_lanes(api, products=["fruit", "juice"])
    put(api, "/suppliers/S", {"products": ["fruit", "juice"]})
    put(api, "/hubs/B", {"safety_stocks": {"fruit": 5, "juice": 0}})
    api.delete("/products/juice").raise_for_status()
    refusal = api.delete("/products/fruit")
    assert fault(refusal, 409)[0] == "product 'fruit'" and "all that supplier 'S' supplies" in refusal.text
    assert api.get("/suppliers/S").json()["products"] == ["fruit"]
    assert api.get("/hubs/B").json()["safety_stocks"] == {"fruit": 5}


@sqlite_only
def test_a_hubs_limits_outlive_an_old_client_and_stay_out_of_a_days_problem(api):
    store_line_network(api)
    put(api, "/products/fruit", {"load": 1})
    limits = {"storage": 0, "safety_stock": 10, "safety_stocks": {"fruit": 5}}
    put(api, "/hubs/H", {"x": 0, "y": 0} | limits)
    assert api.put("/hubs/H", json={"x": 1, "y": 0}).json().items() >= limits.items()
    hubs = api.get(f"/runs/{submit(api, {'date': DAY})}/problem").json()["hubs"]
    assert [hub.keys() & limits.keys() for hub in hubs if hub["id"] == "H"] == [set()]
    assert api.put("/hubs/H", json=dict.fromkeys(limits)).json().items() >= dict.fromkeys(limits).items()
