import pytest

from tests.app.data.spreadsheets.files import drop, faulty_cells, imported, send, warnings, workbook
from tests.support.databases import sqlite_only
from tests.support.planning import day_from_today, put

HUBS = "Code,Depot,Lat,Lon,Storage capacity\nH1,Lampang,18.29,99.49,400\nH2,Nan,18.78,100.78,\n"
HEADER = "From,To,Mode,Load size,Price per load,Lead time (days),Runs on\n"
LANES = HEADER + 'Hill farm,Lampang,Train,48,310,2,"Mon, Thu"\nlampang,Nan,Truck,24,95,1,\n'


@pytest.fixture
def hubs(api):
    imported(api, "hubs", HUBS)


def lanes(api, *fields):
    return [tuple(lane[field] for field in fields) for lane in api.get("/lanes").json()["items"]]


def test_one_workbook_brings_hubs_suppliers_lanes_and_safety_stock(api):
    sheets = {
        "Sheet1": LANES,
        "Sheet2": "Warehouse,SKU,Safety stock\nNan,Figs,12\nNan,,3\n",
        "Sheet3": "Supplier code,Supplier,Products\nS1,Hill farm,Figs\n",
        "Sheet4": "SKU,Product\nF,Figs\n",
        "Sheet5": HUBS,
    }
    first, again = (drop(api, {"firm.xlsx": workbook(sheets)}).json()["tables"] for _ in range(2))
    assert [table["kind"] for table in first] == ["hubs", "products", "suppliers", "lanes", "safety_stocks"]
    assert [table["unchanged"] for table in again] == [table["added"] for table in first] == [2, 1, 1, 2, 2]
    assert lanes(api, "from", "supplier", "to", "mode", "weekdays") == [
        ("H1", None, "H2", "road", None),
        (None, "S1", "H1", "rail", ["mon", "thu"]),
    ]
    assert api.get("/suppliers/S1").json()["products"] == ["F"]
    nan = api.get("/hubs/H2").json()
    assert (nan["safety_stock"], nan["safety_stocks"], api.get("/hubs/H1").json()["storage"]) == (3, {"F": 12}, 400)


@sqlite_only
def test_a_start_that_is_no_hub_becomes_a_supplier_unless_it_may_be_misspelt(api, hubs):
    assert "'Hill farm' is no stored hub or supplier, so it is added" in warnings(send(api, "lanes", LANES))
    for slip, meant in (("Lampnag", "Lampang"), ("Nan DC", "Nan"), ("H9", "H1"), ("Hil farm", "Hill farm")):
        (question,) = send(api, "lanes", f"{HEADER}{slip},H2,Truck,24,95,1,\n").json()["questions"]
        assert f"'{meant}'" in question["cause"]
    assert imported(api, "lanes", f"{HEADER}Lampang Mill,H2,Truck,24,95,1,\n", accept="suppliers") == (1, 0, 0)
    assert send(api, "lanes", f"{HEADER}Lampnag,H2,Truck,24,95,1,\n").status_code == 422
    assert [each["id"] for each in api.get("/suppliers").json()["items"]] == ["Hill farm", "Lampang Mill"]


@sqlite_only
def test_faulty_lanes_are_named_and_nothing_is_stored(api, hubs):
    rows = ["Farm,Phrae,Truck,24,95,1,", "H1,Lampang,Truck,24,95,1,", "Farm,Nan,Truck,0,95,1,"]
    response = send(api, "lanes", HEADER + "\n".join([*rows, "H1,H2,Truck,24,95,1,", "Lampang,Nan,Road,24,90,1,"]))
    assert faulty_cells(response) == [(2, "B"), (3, "B"), (4, "D"), (6, "B")]
    both = "From,Supplier,To,Capacity,Cost\nLampang,Acme,Nan,24,95\nPhrae,,Nan,24,95\n"
    assert faulty_cells(send(api, "lanes", both)) == [(2, "B"), (3, "A")]
    assert api.get("/suppliers").json()["total"] == api.get("/lanes").json()["total"] == 0


@sqlite_only
def test_a_row_without_an_id_updates_the_lane_with_its_ends_and_mode(api, hubs):
    put(api, "/lanes/big", {"from": "H1", "to": "H2", "capacity": 24, "cost": 95, "co2_kg": 80})
    text = "From,To,Load size,Price\nLampang,Nan,8,{}\nLampang,Nan,24,99\n"
    assert imported(api, "lanes", text.format(50)) == (1, 1, 0)
    assert imported(api, "lanes", text.format(55)) == (0, 1, 1)
    assert sorted(lanes(api, "id", "cost", "co2_kg")) == [("H1-H2-road", 55, 0), ("big", 99, 80)]


@sqlite_only
def test_loads_prices_and_limits_are_converted_to_the_firms_unit(api, hubs):
    api.patch("/settings", json={"unit": "kg"})
    imported(api, "lanes", "From,To,Load size,Price (EUR/t)\nH1,H2,24 t,12.5\n")
    assert lanes(api, "capacity", "cost", "cost_per_unit") == [(24_000, 0, 0.0125)]
    imported(api, "hubs", "id,Stock,Storage (t)\nH1,700,2\n")
    assert "left out" in warnings(send(api, "hubs", "id,Storage (pallets)\nH1,90\n"))
    assert api.get("/hubs/H1").json().items() >= {"stock": 700, "storage": 2000}.items()


@sqlite_only
def test_safety_stock_may_stand_beside_the_counts_and_other_products_keep_theirs(api, hubs):
    imported(api, "products", "id\nF\nP\n")
    stock = f"Date,Hub,SKU,On hand,Safety stock\n{day_from_today(0)},Nan,F,50,5\n{day_from_today(0)},Nan,P,9,2\n"
    tables = drop(api, {"stock.csv": stock}).json()["tables"]
    assert [(table["added"], table["warnings"]) for table in tables] == [(2, []), (2, [])]
    assert imported(api, "safety_stocks", "hub,product,safety stock\nH2,F,0\nH2,P,n/a\n") == (0, 1, 1)
    assert faulty_cells(send(api, "safety_stocks", "hub,product,min stock\nH3,F,1\nH2,Q,1\n")) == [(2, "A"), (3, "B")]
    imported(api, "hubs", HUBS)
    assert (
        api.get("/hubs/H2").json().items() >= {"stocks": {"F": 50, "P": 9}, "safety_stocks": {"F": 0, "P": 2}}.items()
    )
