import re

import pytest

from app.data.master_data.replacing import later_fields
from app.data.master_data.service import HUBS, RETAILERS, TRUCKS
from tests.support.databases import sqlite_only
from tests.support.fleets import FULL_RECORDS, store_full_records, stored_records
from tests.support.forms import inputs_of
from tests.support.planning import put, store_line_network

OPEN_MORE = re.compile(r'<details class="more" open>\s*<summary>More')

WEEK_FIELDS = {"storage", "safety_stock", "safety_stocks"}


def save(pages, kind, **typed):
    path = f"/{kind}/edit?id=X"
    return pages.post(path, data=inputs_of(pages.get(path)) | typed)


@sqlite_only
def test_every_field_has_a_control_and_an_example_in_these_tests(api, pages):
    store_full_records(api)
    for kind in (HUBS, RETAILERS, TRUCKS):
        page = pages.get(f"/{kind.noun}s/new").text
        # The stock and the safety stock of products have pages of their own.
        fields = kind.record.model_fields.keys() - {"stocks", "safety_stocks"}
        assert [field for field in fields if f'name="{field}' not in page] == []
        assert set(later_fields(kind)) - WEEK_FIELDS <= FULL_RECORDS[f"{kind.noun}s"].keys()


def test_a_client_that_knows_none_of_the_fields_wipes_none_and_null_resets_one(api):
    before = store_full_records(api)
    assert all(before[kind].items() >= record.items() for kind, record in FULL_RECORDS.items())
    old = {"hubs": {"x": 0, "y": 0}, "retailers": {"x": 1, "y": 0}, "trucks": {"capacity": 100, "count": 2}}
    for kind, record in old.items():
        put(api, f"/{kind}/X", record)
        assert api.post(f"/{kind}", json=[record | {"id": "X"}, record | {"id": "Y"}]).json()["unchanged"] == 1
    assert stored_records(api) == before

    truck = api.put("/trucks/X", json={"capacity": 9, "max_trips": None, "features": None}).json()
    assert truck == before["trucks"] | {"capacity": 9, "count": 1, "max_trips": 1, "features": None}
    shop = api.put("/retailers/X", json=old["retailers"] | {"window": ["08:00", "12:00"]}).json()
    assert shop == before["retailers"]
    shop = api.put("/retailers/X", json={"window": ["09:00", "10:00"]}).json()
    assert (shop["window"], shop["windows"], shop["ready"]) == (["09:00", "10:00"], None, "07:30")


@sqlite_only
def test_a_form_keeps_what_it_shows_untouched_and_what_it_does_not_carry(api, pages):
    before = store_full_records(api)
    for kind in before:
        assert OPEN_MORE.search(pages.get(f"/{kind}/edit?id=X").text)
        assert save(pages, kind, name="New").status_code == 303
    assert stored_records(api) == {kind: record | {"name": "New"} for kind, record in before.items()}


@sqlite_only
def test_windows_typed_in_any_row_become_one_window_or_several(api, pages):
    def windows(**typed):
        assert save(pages, "retailers", **typed).status_code == 303
        shop = api.get("/retailers/X").json()
        return shop["window"], shop["windows"]

    store_full_records(api)
    assert windows(windows_1_start="", windows_1_end="") == (None, [["08:00", "12:00"], ["17:00", "18:00"]])
    assert windows(window_start="", window_end="") == (["17:00", "18:00"], None)
    assert windows(windows_1_start="19:00", windows_1_end="20:00") == (None, [["17:00", "18:00"], ["19:00", "20:00"]])


@sqlite_only
@pytest.mark.parametrize(
    ("kind", "typed", "control", "words"),
    [
        ("trucks", {"capacities_1_amount": "-1"}, "capacities_1_amount", "must be at least 0"),
        ("trucks", {"capacities_1_measure": ""}, "capacities_1_amount", "needs both a measure and an amount"),
        ("trucks", {"capacities_2_measure": "m3"}, "capacities_1_amount", "twice"),
        ("trucks", {"vehicle_names": "A\r\nA"}, "vehicle_names", "twice"),
        ("retailers", {"window_end": "07:00"}, "window_start", "before it starts"),
        ("retailers", {"windows_2_end": ""}, "windows_1_start", "HH:MM"),
        ("hubs", {"window_end": "noon"}, "window_start", "HH:MM"),
    ],
)
def test_a_fault_is_shown_at_its_control_and_stores_nothing(api, pages, kind, typed, control, words):
    before = store_full_records(api)
    refused = save(pages, kind, name="New", **typed)
    assert (refused.status_code, stored_records(api)) == (422, before)
    assert re.search(r'name="(\w+)"[^>]*aria-invalid', refused.text)[1] == control
    assert words in refused.text
    assert "correct the marked field" in refused.text


@sqlite_only
def test_a_firm_that_uses_none_of_it_sees_no_new_column_and_no_open_section(api, pages):
    def headings():
        heads = (re.search(r"(?s)<thead>.*</thead>", pages.get(f"/{kind}").text)[0] for kind in FULL_RECORDS)
        return {text.strip() for head in heads for text in re.findall(r">([^<]+)<", head)}

    store_line_network(api)
    for path in ("/hubs/edit?id=A", "/retailers/edit?id=R", "/trucks/edit?id=T", "/trucks/new", "/settings"):
        assert not OPEN_MORE.search(pages.get(path).text), path
    plain = headings()
    store_full_records(api)
    assert headings() - plain == {"Open", "Loading", "Ready", "Needs", "Day", "Features"}
    assert "No truck has it" not in pages.get("/retailers").text
    put(api, "/trucks/X", {"capacity": 1, "features": None})
    assert "No truck has it" in pages.get("/retailers").text
