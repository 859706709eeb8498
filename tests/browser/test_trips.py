"""The plan page and the editor, for vehicles that make several trips."""

import re

from playwright.sync_api import expect

from tests.browser.test_adjusting import centre, handle, press
from tests.browser.test_legibility import faults_at_each_width
from tests.support.browser import check_layout
from tests.support.databases import sqlite_only
from tests.support.trips import HUBS, fleet_day, in_short, laid_out, trip

pytestmark = sqlite_only
MARKUP = "<img src=x>กข 1"


def shows_days(page, *days):
    """Each day is the route numbers in one row of the timeline."""
    expect(page.locator(".lane.vehicle:not(.pending) .track")).to_have_text(list(days))


def shows_hubs(page, *titles):
    expect(page.locator("#verdict")).to_have_attribute("aria-busy", "false")
    expect(page.locator(".route .hubs")).to_have_text(list(titles))
    expect(page.locator("#rule-count")).to_have_text("No broken rule")


def select(page, number):
    page.locator(".route summary").filter(has=page.get_by_text(str(number), exact=True)).click()


def row_of(page, vehicle):
    return page.get_by_role("group", name=vehicle, exact=True).and_(page.locator(".lane"))


def drag(page, source, target):
    """The target is looked for only once the drag has begun, since that folds the stops of the timeline away."""
    start = centre(source)
    page.mouse.move(**start)
    page.mouse.down()
    page.mouse.move(start["x"] + 10, start["y"])
    page.mouse.move(**centre(target), steps=2)
    page.mouse.up()


def saved(page, api, run):
    press(page, "Save…")
    press(page, "Save version")
    expect(page.get_by_text("Saved as a new version")).to_be_visible()
    return in_short(api.get(run).json()["plan"]["routes"])


def test_the_page_shows_a_vehicles_day_with_loading_breaks_windows_and_measures(page, address, api, database):
    api.patch("/settings", json={"unit": "cases"}).raise_for_status()
    van = {"vehicle_names": [MARKUP], "capacities": {"m3": 10}, "cost_per_hour": 60, "max_shift_hours": 9}
    shops = {
        "A": {"delivery_sizes": {"m3": 9}, "service_minutes": 10},
        "C": {"windows": [["05:00", "05:30"], ["08:00", "09:00"]], "ready": "07:00"},
    }
    rules = {"day": ["06:00", "20:00"], "break_rule": {"after_driving_hours": 1, "minutes": 30}}
    hubs = [HUBS[0] | {"loading_minutes": 15}, HUBS[1]]
    shops["A"]["window"] = ["06:00", "06:25"]
    routes = [trip(1, 1, "West", "A"), trip(1, 2, "West", "CD"), trip(2, 1, "West", "B")]
    page.goto(address + laid_out(api, database, {"problem": fleet_day(van, shops, hubs=hubs, **rules)}, routes))

    shows_days(page, "12", "3")
    expect(page.locator(".lane.vehicle .lane-name")).to_have_text([MARKUP, "Van 2"])
    expect(page.locator(".route summary strong")).to_have_text([f"{MARKUP}, trip 1", f"{MARKUP}, trip 2", "Van 2"])
    expect(page.locator("summary .hint.number")).to_have_text(["90 % full by m3", "100 % full", "50 % full"])
    expect(page.locator(".timeline .key li")).to_contain_text(["Loading", "Driving", "Waiting", "At a stop", "Break"])
    expect(page.locator(".vehicle .loading")).to_have_count(3)
    page.locator(".trip").first.focus()
    page.keyboard.press("Enter")
    expect(page.locator(".load figcaption")).to_have_text(
        ["At most 4 cases of 8 cases on board", "At most 9 m3 of 10 m3 on board"]
    )
    expect(page.locator("[data-hub=start]")).to_contain_text("Loading from 06:00")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    rows = page.locator(".route[open] tbody tr")
    expect(rows.nth(1)).to_contain_text("Windows 05:00–05:30, 08:00–09:00")
    expect(page.locator(".route-body")).to_contain_text(re.compile(r"[Bb]reak \d\d:\d\d"))
    expect(page.locator(".route-body > p")).to_contain_text(re.compile(r"whole day of 2 trips.*on duty of 9\sh"))
    assert page.locator(".stop-lanes .window").get_attribute("d").count("M") == 2
    expect(page.locator("img[src=x]")).to_have_count(0)
    check_layout(page, "trips")
    faults = faults_at_each_width(page, "trips")
    page.get_by_role("link", name="Adjust", exact=True).click()
    select(page, 2)
    faults += faults_at_each_width(page, "trips-adjust")
    handle(page, "Shop C").click()
    page.locator("dialog[open] .place").first.wait_for()
    assert not faults + faults_at_each_width(page, "trips-move")


def test_a_break_in_the_middle_of_a_leg_interrupts_the_driving(page, address, api, database):
    day = fleet_day({"max_trips": 1}, break_rule={"after_driving_hours": 1, "minutes": 30})
    page.goto(address + laid_out(api, database, {"problem": day}, [trip(1, 1, "West", "D")]))
    # The axis runs from 00:00 to 02:30. The van drives for 60 minutes, rests for 30, and drives the last 30 and 10.
    expect(page.locator(".lane .drive")).to_have_attribute("d", "M0 5H40M60 5H80M80 5H86.667")
    expect(page.locator(".lane .break")).to_have_attribute("d", "M40 2.5H60V7.5H40z")
    expect(page.locator(".lane.vehicle")).to_have_count(0)
    page.locator(".route summary").click()
    expect(page.locator("tr[data-stop] .hint")).to_have_text("Break 01:00–01:30")


def test_stops_and_trips_move_between_vehicles_and_each_day_stays_connected(page, address, api, database):
    routes = [trip(1, 1, "West", "AB"), trip(1, 2, "East", "D"), trip(3, 1, "West", "C")]
    run = laid_out(api, database, {"problem": fleet_day({"max_trips": 2})}, routes)
    page.goto(f"{address}{run}/adjust")
    select(page, 1)
    handle(page, "Shop B").press("Enter")
    expect(page.get_by_role("radio", name="A new trip of Van 1")).to_have_count(0)
    page.get_by_role("radio", name="A new trip of Van 3").check()
    press(page, "Move here")
    expect(page.locator("#last-move")).to_have_text("Shop B is now stop 1 of the new route 4 (Van 3, trip 2).")
    shows_days(page, "12", "34")
    expect(page.locator(".route summary").nth(3)).to_contain_text("01:00–01:40")
    page.get_by_label("Place in its day").select_option(label="Trip 1")
    shows_days(page, "12", "43")
    expect(page.locator(".route summary").nth(2)).to_contain_text("00:40–01:40")
    press(page, "Undo")
    press(page, "Undo")
    shows_days(page, "12", "3")
    drag(page, handle(page, "Shop B"), row_of(page, "Van 3").locator(".lane-name"))
    shows_days(page, "12", "34")

    # Route 2 ships from East, so whichever trip comes before it must end there.
    select(page, 2)
    page.get_by_label("Vehicle").select_option(label="Van 2 · free")
    shows_days(page, "1", "34", "2")
    shows_hubs(page, "West and back", "East and back", "West and back", "West and back")
    select(page, 2)
    drag(page, page.locator(".trip[data-route='1'] .route-number"), row_of(page, "Van 1").locator(".track"))
    shows_days(page, "12", "34")
    shows_hubs(page, "West → East", "East and back", "West and back", "West and back")
    expect(page.locator("#last-move")).to_have_text("Route 2 now goes with Van 1, trip 2. Route 1 now ends at East.")
    page.get_by_label("Start hub").select_option(label="West")
    shows_hubs(page, "West and back", "West → East", "West and back", "West and back")
    select(page, 3)
    page.get_by_label("End hub").select_option(label="East")
    shows_hubs(page, "West and back", "West → East", "West → East", "East → West")

    handle(page, "Shop C").press("ArrowLeft")
    expect(page.locator("#last-move")).to_contain_text("Route 3 had no other stop and is removed.")
    shows_days(page, "12", "4")
    page.get_by_label("Lock route 2").check()
    expect(page.get_by_label("Lock route 1")).to_be_checked()
    expect(page.locator("#last-move")).to_have_text("The whole day of Van 1 is locked: routes 1 and 2.")
    press(page, "Re-optimise around 2 routes…")
    expect(page.get_by_text("Locking a trip locks its vehicle's whole day.")).to_be_visible()
    press(page, "Cancel")
    expected = [(1, 1, "West", "A", "West"), (1, 2, "West", "CD", "East"), (3, 1, "East", "B", "West")]
    assert saved(page, api, run) == expected


def test_a_day_keeps_its_home_and_the_balance_when_it_loses_a_trip(page, address, api, database):
    routes = [trip(1, 1, "West", "A"), trip(1, 2, "East", "D"), trip(1, 3, "West", "BC")]
    for van, rules, without_first in (
        ({"hub": "West", "returns_home": True}, {}, ["West and back", "West and back"]),
        ({"returns_home": True}, {}, ["East → West", "West → East"]),
        ({}, {"network": "balanced"}, ["East → West", "West → East"]),
    ):
        page.goto(f"{address}{laid_out(api, database, {'problem': fleet_day(van, **rules)}, routes)}/adjust")
        select(page, 1)
        handle(page, "Shop A").press("Delete")
        shows_hubs(page, *without_first)
        press(page, "Undo")
        select(page, 2)
        page.get_by_label("Vehicle").select_option(label="Van 2 · free")
        shows_hubs(page, "West and back", "West and back" if "hub" in van else "East and back", "West and back")
        press(page, "Undo")


def test_vehicles_with_plates_and_one_trip_swap_their_routes(page, address, api, database):
    van = {"max_trips": 1, "vehicle_names": ["AB-1", "AB-2", "AB-3"], "count": 2}
    day = fleet_day(van, reserved_vehicles={"V": [2]})
    run = laid_out(api, database, {"problem": day}, [trip(1, 1, "West", "AB"), trip(3, 1, "East", "DC")])
    page.goto(f"{address}{run}/adjust")
    select(page, 1)
    expect(page.get_by_label("Vehicle").locator("option")).to_have_text(["AB-1", "AB-3 · swap with route 2"])
    page.get_by_label("Vehicle").select_option(index=1)
    assert saved(page, api, run) == [(3, 1, "West", "AB", "West"), (1, 1, "East", "DC", "West")]


def test_an_order_that_merely_may_be_split_moves_whole_unless_a_part_is_asked_for(page, address, api, database):
    day = fleet_day({"max_trips": 1, "capacities": {"m3": 10}}, {"D": {"delivery_sizes": {"m3": 40}}})
    day["trucks"].append({"id": "Bike", "capacity": 1, "capacities": {"m3": 1}})
    page.goto(f"{address}{laid_out(api, database, {'problem': day}, [trip(1, 1, 'West', 'AB')])}/adjust")
    handle(page, "Shop D").click()
    expect(page.get_by_label("Deliver (t)")).to_have_value("1")
    expect(page.get_by_text("larger than every truck")).to_be_visible()
    press(page, "Cancel")
    handle(page, "Shop C").click()
    expect(page.locator(".place :checked")).to_be_focused()
    expect(page.get_by_label("Deliver (t)")).to_be_hidden()
    press(page, "Move only a part of the order")
    expect(page.get_by_text("This order may be split.")).to_be_visible()
    page.get_by_label("Deliver (t)").fill("3")
    page.keyboard.press("Tab")
    press(page, "Move here")
    expect(page.locator("#tray li").first).to_contain_text("Shop C deliver 1 t")


def test_a_cut_order_that_may_be_split_is_a_share_and_not_a_leftover(page, address, api, database):
    day = fleet_day({"max_trips": 1, "capacity": 20}, cut_in_proportion=True)
    day["trucks"].append({"id": "Bike", "capacity": 1})
    halves = trip(1, 1, "West", "") | {"stops": [{"retailer": shop, "delivery": 2} for shop in "ABCD"]}
    page.goto(f"{address}{laid_out(api, database, {'problem': day}, [halves])}/adjust")
    select(page, 1)
    handle(page, "Shop A").click()
    expect(page.get_by_text("Give any share up to the order.")).to_be_visible()
    page.get_by_label("Deliver (t)").fill("1")
    page.keyboard.press("Tab")
    page.get_by_role("radio", name="its own").check()
    press(page, "Move here")
    expect(page.locator("tr[data-stop]", has_text="Shop A").locator(".number").first).to_have_text("1")
    expect(page.locator("#tray")).to_contain_text("Everyone is visited")


def test_an_empty_trip_that_was_saved_over_the_api_can_be_moved_and_filled(page, address, api, database):
    routes = [trip(1, 1, "West", ""), trip(1, 2, "West", "AB"), trip(2, 1, "East", "")]
    page.goto(f"{address}{laid_out(api, database, {'problem': fleet_day()}, routes)}/adjust")
    select(page, 2)
    page.get_by_label("Place in its day").select_option(label="Trip 1")
    handle(page, "Shop B").press("ArrowLeft")
    expect(page.locator("#last-move")).to_contain_text("Shop B is now stop 1 of route 1 (Van 1, trip 2).")
    shows_days(page, "21")
