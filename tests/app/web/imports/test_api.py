from typing import get_args

import pytest

from app.data.spreadsheets.reading import Kind
from app.dispatch.exports.stored_data import DataKind
from tests.app.data.spreadsheets import files
from tests.app.data.spreadsheets.files import faulty_cells, imported, send
from tests.support.databases import sqlite_only
from tests.support.planning import DAY, fault, planned, put
from tests.support.servers import client_for, new_key


def test_a_distributors_files_give_a_plan_on_their_own_matrices(api, worker):
    steps = [
        ("hubs", files.SITES, {}, 1),
        ("retailers", files.SITES, {}, 3),
        ("trucks", files.TRUCKS, {}, 1),
        ("forecasts", files.DEMAND, {}, 6),
        ("distances", files.METRES, {"unit": "m"}, 16),
        ("durations", files.SECONDS, {"unit": "s"}, 16),
    ]
    for kind, content, options, records in steps:
        assert imported(api, kind, content, **options) == (records, 0, 0)
        assert imported(api, kind, content, **options) == (0, 0, records)
    run = planned(api, "2021-06-14")
    problem = api.get(f"/runs/{run}/problem").json()
    assert [shop["delivery"] for shop in problem["retailers"]] == [7, 12, 9]
    assert problem["distance_km"][0] == [0, 21.5, 14.3, 19]
    assert problem["duration_minutes"][0] == [0, 30, 19, 26]
    # Harbour alone, and the valley to the bay, the hill and back.
    assert api.get(f"/runs/{run}").json()["plan"]["totals"]["distance_km"] == pytest.approx(28.4 + 46.4)


@sqlite_only
def test_all_faults_are_listed_and_nothing_is_stored(api):
    put(api, "/hubs/H", {})
    trucks = "id,capacity,count,hub\nA,10,1,H\nB,ten,1,H\nC,10,1,Nowhere\nD,10,-1,H\n"
    assert faulty_cells(send(api, "trucks", trucks)) == [(3, "B"), (4, "D"), (5, "C")]
    assert api.get("/trucks").json()["total"] == 0


@sqlite_only
def test_a_missing_or_repeated_key_is_one_fault_in_every_kind(api):
    imported(api, "hubs", "id\nH\n")
    imported(api, "retailers", "id\nR\n")
    orders = f"date,retailer,delivery\n{DAY},R,1\n{DAY},,1\nnever,R,1\n{DAY},R,1\n"
    tables = {
        "retailers": "id,lat,lon\nA,1,1\n,1,1\nB,north,1\nA,2,1\n",
        "forecasts": orders,
        "history": orders,
        "stock": orders.replace("retailer,delivery", "hub,count").replace("R", "H"),
        "distances": "km,H,R\nH,0,1\n,1,0\nR,far,0\nH,0,1\n",
    }
    for kind, content in tables.items():
        # A repeated day total is a question: whether to add it up.
        expected = [3, 4] if kind in ("forecasts", "history") else [3, 4, 5]
        assert [row for row, _ in faulty_cells(send(api, kind, content))] == expected, kind


@sqlite_only
def test_an_open_question_names_the_option_that_answers_it(api):
    put(api, "/retailers/R", {})
    orders = "date,retailer,delivery\n03/04/2040,R,5\n"
    (question,) = send(api, "forecasts", orders).json()["questions"]
    assert question["option"] == "date_order"
    assert imported(api, "forecasts", orders, date_order="mdy") == (1, 0, 0)
    assert api.get("/forecasts/2040-03-04").json()[0]["delivery"] == 5


@sqlite_only
def test_a_form_upload_with_columns_matched_by_hand_can_be_tried_first(api):
    def upload(**query):
        query["column"] = ["Ref=id", "B=phone", "Name="]
        return api.post("/imports/retailers", files={"file": b"Ref,Ring,Name\nR,021,Gone\n"}, params=query).json()

    trial = upload(dry_run=True)
    assert (trial["added"], trial["stored"], api.get("/retailers").json()["total"]) == (1, False, 0)
    assert upload()["columns"] == {"Ref": "id", "Ring": "phone", "Name": None}
    assert api.get("/retailers/R").json()["phone"] == "021"


@sqlite_only
def test_a_request_that_is_no_import_is_refused_with_its_cause(api, address, database):
    assert fault(send(api, "hubs", "id\nH\n", dryrun="true")) == ("query", "dryrun")
    assert fault(send(api, "hubs", "id\nH\n", column="id")) == (None, "column")
    assert fault(send(api, "depots", "id\nH\n")) == ("path", "kind")
    assert fault(api.post("/imports/hubs", files={"file": b"id\nH\n"}, data={"dry_run": "true"})) == (None, "file")
    fault(send(api, "hubs", ""))
    with client_for(f"{address}/api/v1", new_key(database, "viewer", "screen")) as viewer:
        fault(send(viewer, "hubs", "id\nH\n"), 403)
    assert api.get("/hubs").json()["total"] == 0


@sqlite_only
@pytest.mark.parametrize("format", ["xlsx", "csv"])
def test_every_template_imports_as_it_is(api, format):
    # The template of deliveries needs an approved plan.
    for kind in (kind for kind in get_args(Kind) if kind != "deliveries"):
        template = api.get(f"/imports/{kind}/template", params={"format": format}).content
        assert imported(api, kind, template)[0] > 0


@sqlite_only
@pytest.mark.parametrize("format", ["xlsx", "csv"])
def test_every_export_imports_back_equal(api, pages, format):
    def export(kind, format=format):
        return api.get(f"/exports/{kind}", params={"format": format}).content

    put(api, "/hubs/007", {"name": "=คลัง; 1", "lat": 18.791, "lon": 98.982, "stock": 9.125, "holding_cost": 1.234})
    put(api, "/retailers/1e3", {"phone": "+66 81", "x": -1.5, "y": 2, "window": ["22:00", "28:30"], "active": False})
    put(api, "/retailers/Total", {"name": 'The "Corner",\nupstairs', "cluster": "01", "service_minutes": 7.5})
    put(api, "/trucks/E", {"capacity": 2.125, "hub": "007", "kwh_per_km": 1.1, "range_km": 300, "count": 0})
    put(api, f"/stock/{DAY}/supply", [{"hub": "007", "quantity": 0}])
    put(api, f"/forecasts/{DAY}", [{"retailer": "1e3", "delivery": 1.001}, {"retailer": "Total", "pickup": 2}])
    imported(api, "history", "date,retailer,delivery,pickup\n2020-01-02,1e3,4.5,\n2020-01-03,1e3,,0\n")
    pages.post("/sample/load")
    imported(api, "products", 'id,name,load,sizes.m3,requires\n007,=Fig,1.125,0.5,"cold, lift"\nP,,1,,\n')
    imported(api, "stock", f"date,hub,product,count,supply\n{DAY},007,007,0,\n{DAY},007,P,,2.5\n")
    lines = "date,retailer,product,delivery,pickup\n{0},Total,007,2,1\n{0},Total,P,3,\n"
    imported(api, "forecasts", lines.format("2040-04-01"))
    imported(api, "history", lines.format("2020-01-04") + "2020-01-04,Total,,4,\n")
    order = {"date": DAY, "retailer": "Total", "pickup": 2, "pickup_sizes": {"m3": 1}}
    put(
        api, "/orders/01", order | {"deliveries": {"007": 1.125, "P": 2}, "window": ["22:00", "28:30"], "note": "=A\nB"}
    )
    put(api, "/orders/Total", order | {"delivery": 3, "delivery_sizes": {"kg": 7}, "ready": "09:00"})
    imported(api, "orders", f"reference,date,retailer,delivery,cancelled\n1,{DAY},1e3,5,yes\n")
    put(api, "/retailers/Total", api.get("/retailers/Total").json() | {"note": "Ring twice"})
    imported(api, "events", f"date,until,retailer,event\n{DAY},2040-03-09,1e3,=Fair\n")
    # These have round trips of their own.
    others = ("deliveries", "suppliers", "lanes", "safety_stocks")
    kinds = [kind for kind in get_args(DataKind) if kind not in others]
    exports, before = {kind: export(kind) for kind in kinds}, [export(kind, "csv") for kind in kinds]

    for kind, content in exports.items():
        assert imported(api, kind, content)[:2] == (0, 0), kind
    pages.post("/sample/remove")
    for path in ("trucks/E", "retailers/1e3", "retailers/Total", "hubs/007", "products/007", "products/P"):
        api.delete(f"/{path}").raise_for_status()
    for kind, content in exports.items():
        assert imported(api, kind, content)[1:] == (0, 0), kind
    assert [export(kind, "csv") for kind in kinds] == before
