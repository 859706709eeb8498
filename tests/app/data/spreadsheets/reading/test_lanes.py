"""Tables of lanes, suppliers and safety stock, and the columns of a hub's limits."""

import pytest

from app.data.spreadsheets.reading import ReadOptions, read_table
from app.dispatch.imports.drop import DroppedFile, read_drop
from app.dispatch.imports.reading import Firm

LANES = """From,To,Mode,Load size,Price per load,Lead time (days),Runs on
Hill farm,Lampang,Train,48,310.5,2,"Mon, Thu"
Lampang,Nan,Truck,24,95,1,Mo-Fr
"""
WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def read(text, kind="lanes", **options):
    return read_table(text.encode(), kind, ReadOptions(**options))


def rows(text, kind="lanes", **options):
    table = read(text, kind, **options)
    table.check()
    return table.rows


def lane_with(header, cell):
    return read(f'From,To,Capacity,Fare,{header}\nA,B,20,100,"{cell}"\n')


def kinds(text, name="table.csv"):
    return read_drop([DroppedFile(name, text.encode())], [], Firm())[0].kinds


def test_a_table_of_lanes_is_read_in_a_firms_own_words():
    rail = {"from": "Hill farm", "to": "Lampang", "mode": "rail", "capacity": 48, "cost": 310.5, "days": 2}
    road = {"from": "Lampang", "to": "Nan", "mode": "road", "capacity": 24, "cost": 95, "days": 1}
    assert rows(LANES) == [rail | {"weekdays": ["mon", "thu"]}, road | {"weekdays": WEEK[:5]}]


@pytest.mark.parametrize(
    "header",
    [
        "Origin,Destination,Transport mode,Capacity,Rate per wagon (EUR),Transit days",
        "FROM_HUB,TO_HUB,VIA,PAYLOAD_KG,FREIGHT_COST,LEAD_TIME_DAYS",
        "Source warehouse,Destination warehouse,Vehicle type,Tonnes per load,Cost/trip,Days",
        "Von,Nach,Verkehrsträger,Kapazität,Preis,Laufzeit (Tage)",
        "ต้นทาง,ปลายทาง,รูปแบบการขนส่ง,ความจุ,ค่าขนส่ง,ระยะเวลา (วัน)",
    ],
)
def test_other_headers(header):
    text = f"{header}\nA,B,Rail,48,310,2\n"
    assert rows(text) == [{"from": "A", "to": "B", "mode": "rail", "capacity": 48, "cost": 310, "days": 2}]
    assert kinds(text) == ["lanes"]


@pytest.mark.parametrize(
    ("header", "cell", "read_as"),
    [
        ("Runs on", "daily", {"weekdays": WEEK}),
        ("Runs on", "Every day except Sunday", {"weekdays": WEEK[:6]}),
        ("Runs on", "working days", {"weekdays": WEEK[:5]}),
        ("Runs on", "Fri - Mon", {"weekdays": ["mon", "fri", "sat", "sun"]}),
        ("Runs on", "Mon-Wed-Fri", {"weekdays": ["mon", "wed", "fri"]}),
        ("Runs on", "Mo. bis Mi., Sa.", {"weekdays": ["mon", "tue", "wed", "sat"]}),
        ("Runs on", "Tuesdays and Thursdays", {"weekdays": ["tue", "thu"]}),
        ("Runs on", "วันจันทร์, พฤ.", {"weekdays": ["mon", "thu"]}),
        ("Days", "Tue/Sat", {"weekdays": ["tue", "sat"]}),
        ("Days", "3", {"days": 3}),
        ("Lead time", "2 days", {"days": 2}),
        ("Lead time", "D+2", {"days": 2}),
        ("Lead time", "36 h", {"days": 2}),
        ("Lead time", "0", {"days": 1}),
        ("Transit time (hours)", "48", {"days": 2}),
        ("Lead time (weeks)", "1", {"days": 7}),
        ("Mode", "รถไฟ", {"mode": "rail"}),
        ("Mode", "10-wheeler", {"mode": "road"}),
        ("Loads per day", "no limit", {}),
        ("Price (EUR/t)", "EUR 2.5", {"cost_per_unit": 2.5}),
        ("Price (per km)", "1.2", {}),
        ("CO2 (t)", "0.25", {"co2_kg": 250}),
        ("CO2 (kg per t)", "3", {}),
    ],
)
def test_cells(header, cell, read_as):
    table = lane_with(header, cell)
    assert (table.rows, table.faults) == ([{"from": "A", "to": "B", "capacity": 20, "cost": 100} | read_as], [])


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("Runs on", "1, 4", "must name days"),
        ("Runs on", "twice a week", "must name days"),
        ("Mode", "Barge", "must be road or rail"),
        ("Lead time", "1-2", "must be a number"),
        ("Lead time", "-1", "at least 0"),
        ("Max loads", "1.5", "whole number"),
    ],
)
def test_a_cell_that_could_mean_several_things_is_a_fault(header, cell, cause):
    (fault,) = lane_with(header, cell).faults
    assert (fault.row, fault.column) == (2, "E")
    assert cause in fault.message


def test_a_timetable_may_have_a_column_for_each_weekday():
    text = "From,To,Capacity,Fare,Mon,Tue,Wed,Thu,Fri\nA,B,20,100,x,,-,x,\n"
    assert (rows(text)[0]["weekdays"], read(text).warnings) == (["mon", "thu"], [])
    assert "never run" in read(text + "B,A,20,100,,,,,\n").faults[0].message


def test_a_lane_needs_an_end_of_its_own_a_size_and_a_price():
    table = read("From,To,Capacity,Fare\nA,a,20,100\nA,,20,100\nA,B,,\n")
    assert [(fault.row, fault.column) for fault in table.faults] == [(2, "B"), (3, "B"), (4, "C"), (4, "D")]
    assert "leads to itself" in table.faults[0].message


@pytest.mark.parametrize(
    ("text", "name", "held"),
    [
        (LANES, "distances.csv", ["lanes"]),
        ("From,To,Distance (km),Load size,Price\nA,B,120,24,95\n", "", ["lanes"]),
        ("From,To,Price,Transit time (days)\nA,B,95,2\n", "", ["lanes"]),
        ("Supplier,Depot,Load size,Price,Lead time\nFarm,B,24,95,2\n", "", ["lanes"]),
        ("From,To,km\nA,B,120\n", "lanes.csv", ["distances"]),
        ("From,To,Mode,km,Travel time (min),Cost\nA,B,truck,120,95,12\n", "", ["distances", "durations"]),
        ("Truck,Capacity,Cost,From,To\nT,24,95,06:00,14:00\n", "", ["trucks"]),
        ("Truck,Supplier,Depot,Capacity,Cost\nT,Acme,H,24,95\n", "", ["trucks"]),
        ("Supplier,Lat,Lon\nFarm,16.8,100.2\n", "", ["suppliers"]),
        ("Vendor code,Vendor name,Product\nV1,Farm,Figs\n", "", ["suppliers"]),
        ("Name,Address\nFarm,1 Hill Road\n", "suppliers.csv", ["suppliers"]),
        ("Store,Address,Vendor code,Vendor name\nA,1 Hill Road,V1,Farm\n", "", ["retailers"]),
        ("Products,Lat,Lon,Supplier\nFigs,16.8,100.2,Farm\n", "", ["suppliers"]),
        ("Vendor,Store,Lat,Lon\nFarm,A,16.8,100.2\n", "", ["retailers"]),
        ("Supplier,SKU,Description\nFarm,F,Figs\n", "", ["products"]),
        ("SKU,Description,Supplier\nF,Figs,Farm\n", "", ["products"]),
        ("Hub,Product,Safety stock\nH,F,5\n", "", ["safety_stocks"]),
        ("Warehouse,Min stock\nH,5\n", "", ["safety_stocks"]),
        ("Hub,Storage,Safety stock\nH,500,5\n", "", ["hubs"]),
        ("Hub,Lat,Lon,Safety stock\nH,16.8,100.2,5\n", "", ["hubs"]),
        ("Date,Hub,Stock,Safety stock\n2027-03-01,H,50,5\n", "", ["stock", "safety_stocks"]),
        ("Warehouse,SKU,On hand,Safety stock\nH,F,50,5\n", "", ["stock", "safety_stocks"]),
        ("Date,Hub,Stock,Safety stock (days)\n2027-03-01,H,50,5\n", "", ["stock"]),
    ],
)
def test_what_a_table_is_taken_to_hold(text, name, held):
    assert kinds(text, name or "table.csv") == held


@pytest.mark.parametrize("kind", ["distances", "durations"])
def test_the_figures_of_lanes_are_never_read_as_legs(kind):
    for text in (LANES, "From,To,Load size,Price,Transit time\nA,B,24,95,2\n"):
        assert "lanes" in read(text, kind).faults[0].message
    assert read("From,To,km,Minutes,Load size,Price\nA,B,70,70,24,95\n", kind).matrix.values[0][1] == 70


def test_a_supplier_may_have_a_row_for_each_product():
    text = 'Supplier,GPS,Product\nFarm,"16.82, 100.26",Figs\nFarm,,"Plums, Figs"\nMill,,\n'
    farm = {"id": "Farm", "name": "Farm", "lat": 16.82, "lon": 100.26, "products": ("Figs", "Plums")}
    assert rows(text, "suppliers") == [farm, {"id": "Mill", "name": "Mill"}]


def test_the_latest_safety_stock_counts_and_two_of_one_day_are_a_fault():
    text = "Date,Hub,Safety stock\n2027-03-02,H,7\n2027-03-01,H,5\n2027-03-03,H,\n"
    assert rows(text, "safety_stocks") == [{"hub": "H", "safety_stock": 7}]
    assert "row 2" in read(text + "2027-03-02,H,8\n", "safety_stocks").faults[0].message


@pytest.mark.parametrize(
    ("header", "cell", "read_as"),
    [
        ("Storage capacity", "500", {"storage": 500}),
        ("Max stock", "unlimited", {}),
        ("Sicherheitsbestand", "40", {"safety_stock": 40}),
        ("Capacity", "500", {}),
        ("Warehouse capacity (pallets)", "500", {}),
        ("Storage", "chilled", {}),
        ("Storage (m2)", "500", {}),
        ("Safety stock (days)", "3", {}),
        ("Safety stock", "10%", {}),
    ],
)
def test_a_hubs_limits_are_read_only_where_they_are_quantities_of_goods(header, cell, read_as):
    table = read(f"id,x,y,{header}\nH,1,2,{cell}\n", "hubs")
    assert (table.rows, table.faults, table.doubts) == ([{"id": "H", "x": 1, "y": 2} | read_as], [], [])
    assert bool(table.warnings) != bool(read_as)


def test_a_hubs_capacity_can_be_matched_as_its_storage():
    text = "id,x,y,Capacity\nH,1,2,500\n"
    assert "head it Storage" in read(text, "hubs").warnings[0].message
    assert rows(text, "hubs", columns={"Capacity": "storage"})[0]["storage"] == 500
