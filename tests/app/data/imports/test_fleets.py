import pytest

from tests.app.data.spreadsheets.files import faulty_cells, imported, send, warnings
from tests.support.databases import sqlite_only
from tests.support.fleets import FULL_RECORDS, store_full_records, stored_records
from tests.support.planning import DAY, put

ORDER = {"retailer": "X", "delivery": 10, "pickup": 2, "delivery_sizes": {"m3": 4, "Roll cages": 1}, "ready": "09:00"}


@pytest.fixture
def hubs(api):
    api.post("/hubs", json=[{"id": "N", "name": "North"}, {"id": "S", "name": "South"}]).raise_for_status()


def fleet(api):
    return {truck["id"]: (truck["name"], truck["hub"], truck["count"]) for truck in api.get("/trucks").json()["items"]}


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_an_export_brings_every_field_back(api, format):
    before = store_full_records(api)
    put(api, "/retailers/plain", {"window": ["08:00", "09:00"]})
    put(api, f"/forecasts/{DAY}", orders := [ORDER, {"retailer": "plain", "delivery": 1, "pickup": 0}])
    files = {kind: api.get(f"/exports/{kind}?format={format}").content for kind in (*before, "forecasts")}
    for kind, content in files.items():
        report = api.post(f"/imports/{kind}", content=content).json()
        assert (report["added"], report["changed"], None in report["columns"].values()) == (0, 0, False)
    for kind in reversed(before):
        api.delete(f"/{kind}/X").raise_for_status()
    for kind, content in files.items():
        api.post(f"/imports/{kind}", content=content).raise_for_status()
    assert stored_records(api) == before
    assert sorted(api.get(f"/forecasts/{DAY}").json(), key=lambda order: -order["delivery"]) == orders


@sqlite_only
def test_an_export_has_no_column_for_a_field_that_nobody_uses(api):
    put(api, "/trucks/T", {"capacity": 1})
    assert api.get("/exports/trucks?format=csv").text.splitlines()[0].endswith('"range_km","active"')


@sqlite_only
def test_a_file_changes_only_the_parts_of_a_field_that_it_has_columns_for(api):
    before = store_full_records(api)
    assert imported(api, "trucks", "id,capacity,Volume,Shift start\nX,100,20,07:00\n") == (0, 1, 0)
    changes = {"capacities": {"m3": 20, "Roll cages": 12}, "shift": ["07:00", "16:00"]}
    assert api.get("/trucks/X").json() == before["trucks"] | changes
    imported(api, "trucks", "id,capacity,Volume\nX,100,\n")
    assert api.get("/trucks/X").json()["capacities"] == {"Roll cages": 12}

    def windows(text):
        imported(api, "retailers", text)
        shop = api.get("/retailers/X").json()
        return shop["windows"] or [shop["window"]]

    first, *later = FULL_RECORDS["retailers"]["windows"]
    assert windows("id,Opens,Closes\nX,,\n") == [first, *later]
    assert "later windows stay" in warnings(send(api, "retailers", "id,Window\nX,9-11\n"))
    assert windows("id,Window\nX,9-11\n") == [["09:00", "11:00"], *later]
    assert windows("id,Window 2\nX,15-16\n") == [["09:00", "11:00"], ["15:00", "16:00"]]
    assert windows("id,Window,Window 2\nX,9-11,\n") == [["09:00", "11:00"]]


@sqlite_only
def test_an_orders_sizes_follow_a_quantity_that_is_imported_without_them(api):
    put(api, "/retailers/X", {})
    put(api, f"/forecasts/{DAY}", [ORDER])
    imported(api, "forecasts", f"date,retailer,delivery,m3\n{DAY},X,20,7\n")
    expected = ORDER | {"delivery": 20, "delivery_sizes": {"m3": 7, "Roll cages": 2}}
    assert api.get(f"/forecasts/{DAY}").json() == [expected]


@sqlite_only
@pytest.mark.parametrize("header", ["Type", "Truck ID"])
def test_a_type_that_is_listed_at_each_hub_keeps_its_ids_in_every_later_file(api, hubs, header):
    def sent(*rows):
        return imported(api, "trucks", "\n".join([f"{header},Depot,Count,Capacity", *rows]))

    assert sent("Van,North,2,9", "Van,South,3,9") == (2, 0, 0)
    names = ("Van (North)", "Van (South)") if header == "Type" else (None, None)
    assert fleet(api) == {"Van@N": (names[0], "N", 2), "Van@S": (names[1], "S", 3)}
    assert sent("Van,S,3,9", "Van,north,2,9") == (0, 0, 2)
    assert sent("Van,South,4,9") == (0, 1, 0)
    assert fleet(api).keys() == {"Van@N", "Van@S"}
    for again in ("North", "N"):
        text = f"{header},Depot,Capacity\nVan,North,9\nVan,South,9\nVan,{again},9\n"
        assert faulty_cells(send(api, "trucks", text)) == [(4, "A")]


@sqlite_only
@pytest.mark.parametrize(("hub", "ids"), [(None, ["Van", "Van@S"]), ("S", ["Van@N", "Van"])])
def test_a_stored_type_that_a_file_spreads_over_hubs_is_not_counted_twice(api, hubs, hub, ids):
    put(api, "/trucks/Van", {"capacity": 9, "count": 5, "hub": hub})
    for counts in [(1, 1, 0), (0, 0, 2)]:
        assert imported(api, "trucks", "id,hub,count,capacity\nVan,N,2,9\nVan,S,3,9\n") == counts
    assert fleet(api) == {ids[0]: (None, "N", 2), ids[1]: (None, "S", 3)}


@sqlite_only
def test_plates_name_the_vehicles(api):
    imported(api, "trucks", "Type,Plate,Capacity\nVan,AB 1,9\nVan,AB 2,9\n")
    imported(api, "trucks", 'Type,Plates,Capacity\nLorry,"C 1, C 2",20\n')
    found = [(truck["id"], truck["count"], truck["vehicle_names"]) for truck in api.get("/trucks").json()["items"]]
    assert found == [("AB 1", 1, ["AB 1"]), ("AB 2", 1, ["AB 2"]), ("Lorry", 2, ["C 1", "C 2"])]


@sqlite_only
def test_an_export_with_both_a_type_and_its_namesake_at_a_hub_comes_back_unchanged(api, hubs):
    api.post("/trucks", json=[{"id": id, "capacity": 9, "hub": "N"} for id in ("Van", "Van@N")])
    assert imported(api, "trucks", api.get("/exports/trucks?format=csv").text) == (0, 0, 2)
