import datetime as dt

from app.data.absences.service import absent_on
from tests.support.databases import sqlite_only
from tests.support.planning import fault, frozen_problem, put
from tests.support.short_days import DAYS, approved, store_day, store_shops

MON, TUE, WED, THU = DAYS[:4]


def absent(database):
    with database.reading() as session:
        return [absent_on(session, dt.date.fromisoformat(day)).get("T", 0) for day in DAYS[:4]]


def test_absences_add_up_to_at_most_the_fleet_and_a_repeat_adds_nothing(api, database):
    store_shops(api)
    brakes = {"truck": "T", "count": 2, "date_from": MON, "date_to": TUE}
    assert [api.put("/absences/WO/1", json=brakes).status_code for _ in range(2)] == [201, 200]
    put(api, "/absences/WO/1", api.get("/absences/WO/1").json())
    assert absent(database) == [2, 2, 0, 0]
    store_day(api, MON, 9, A=1)
    assert frozen_problem(api, MON)["trucks"][0]["count"] == 1

    put(api, "/absences/2", brakes | {"date_from": TUE, "date_to": WED})
    put(api, "/absences/3", {"truck": "T", "date_from": THU})
    assert absent(database) == [2, 3, 2, 3]
    assert [entry["id"] for entry in api.get("/absences", params={"date": TUE}).json()["items"]] == ["WO/1", "2"]
    put(api, "/trucks/T", {"capacity": 10, "count": 5})
    assert absent(database) == [2, 4, 2, 5]

    assert [api.delete("/absences/2").status_code for _ in range(2)] == [204, 404]
    api.delete("/trucks/T").raise_for_status()
    assert api.get("/absences").json()["total"] == 0


@sqlite_only
def test_a_faulty_absence_is_refused_by_its_field(api):
    store_shops(api)
    for field, value in {"truck": "X", "count": 0, "date_to": MON, "id": "other"}.items():
        assert fault(api.put("/absences/1", json={"truck": "T", "date_from": TUE, field: value}))[1] == field
    assert api.get("/absences").json()["total"] == 0


@sqlite_only
def test_a_day_is_named_once_its_approved_plan_lacks_a_truck(api, pages, database):
    store_shops(api)
    store_day(api, TUE, 9, A=1)
    run = approved(api, database, TUE).removeprefix("/runs/")
    absence = {"truck": "T", "date_from": MON, "date_to": THU}
    assert api.put("/absences/1", json=absence | {"count": 2}).json()["clashes"] == []
    clashes = api.put("/absences/2", json=absence | {"count": 1}).json()["clashes"]
    assert clashes == [{"date": TUE, "runs": [run], "used": 1, "available": 0, "vehicles": []}]
    assert pages.get("/absences").text.count("Plan Tuesday 6 March 2040 again") == 1
