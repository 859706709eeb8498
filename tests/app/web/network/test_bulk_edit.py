import pytest

from tests.support.databases import sqlite_only
from tests.support.forms import inputs_of
from tests.support.planning import fault, put

TWO_WINDOWS = [["08:00", "12:00"], ["14:00", "18:00"]]


@pytest.fixture(autouse=True)
def shops(api):
    shops = [{"id": "A", "name": "Bar one", "window": ["09:00", "10:00"]}, {"id": "B", "name": "Bar two"}, {"id": "C"}]
    api.post("/retailers", json=[shop | {"ready": "07:00"} for shop in shops]).raise_for_status()


def column(api, field):
    return [shop[field] for shop in api.get("/retailers").json()["items"]]


def test_the_named_retailers_change_together_with_one_entry_in_the_audit_trail(api, admin_api):
    edit = {"ids": ["A", "B"], "changes": {"windows": TWO_WINDOWS, "requires": ["a", "b"], "ready": None}}
    assert api.patch("/retailers", json=edit).json() == {"added": 0, "changed": 2, "unchanged": 0}
    assert api.patch("/retailers", json=edit).json() == {"added": 0, "changed": 0, "unchanged": 2}
    assert column(api, "windows") == [TWO_WINDOWS, TWO_WINDOWS, None]
    assert (column(api, "window"), column(api, "ready")) == ([None] * 3, [None, None, "07:00"])
    assert column(api, "name") == ["Bar one", "Bar two", None]
    (entry,) = admin_api.get("/audit", params={"action": "change retailers"}).json()["items"]
    assert entry["detail"] == "windows: 08:00 to 12:00, 14:00 to 18:00, requires: a, b, ready: none; for A, B"


@sqlite_only
def test_one_fault_changes_nobody(api):
    def refused(ids, status=422, **changes):
        return fault(api.patch("/retailers", json={"ids": ids, "changes": {"cluster": "N"} | changes}), status)

    assert refused(["A", "gone"], 404) == ("retailer 'gone'", None)
    assert refused(["A"], priority=10) == ("changes", "priority")
    assert refused(["A"], name="All alike") == (None, "changes")
    assert refused([]) == ("retailers", "ids")
    assert column(api, "cluster") == [None] * 3


@sqlite_only
def test_the_page_changes_the_ticked_ones_or_all_that_it_showed(api, pages):
    path = "/retailers/several?q=bar"
    form = inputs_of(pages.get(path))
    assert "at least one field" in pages.post(path, data=form | {"whom": "all"}).text
    assert "tick at least one" in pages.post(path, data=form | {"priority": "3"}).text
    second_only = {"whom": "all", "windows_1_start": "14:00", "windows_1_end": "18:00"}
    assert "needs the first window" in pages.post(path, data=form | second_only).text
    refused = pages.post(path, data=form | {"pick_2": "B", "ready": "08:00", "clear_ready": "true"})
    assert "both filled in and cleared" in refused.text
    assert inputs_of(refused)["pick_2"] == "B"

    saved = pages.post(path, data=form | {"pick_2": "B", "priority": "3", "clear_ready": "true"})
    assert saved.headers["location"] == "/retailers?q=bar&done=saved"
    assert (column(api, "priority"), column(api, "ready")) == ([0, 3, 0], ["07:00", None, "07:00"])
    pages.post(path, data=form | {"whom": "all", "service_minutes": "12", "clear_window": "true"})
    assert (column(api, "service_minutes"), column(api, "window")) == ([12, 12, 0], [None] * 3)

    put(api, "/retailers/D", {"name": "Bar three"})
    assert "other retailers match now" in pages.post(path, data=form | {"whom": "all", "cluster": "N"}).text
    assert column(api, "cluster") == [None] * 4
