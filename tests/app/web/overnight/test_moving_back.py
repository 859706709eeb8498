"""Empty moves that count. From A by R1 and R2 to B is 100 km, and 40 km back. A km costs 2 and emits 0.75 kg."""

from tests.support.databases import sqlite_only
from tests.support.downloads import rows_of, sheets_of
from tests.support.overnight import MONDAY, TO_B, choose, store
from tests.support.planning import day_from_today
from tests.support.workdays import approved, laid, trip

pytestmark = sqlite_only


def test_the_moves_count_once_wherever_a_total_is_read(api, pages, database):
    store(api, "move_back")
    run = approved(api, database, TO_B, date=MONDAY)
    plan = api.get(run).json()["plan"]
    assert (plan["totals"]["cost"], plan["day_totals"]["cost"], plan["day_totals"]["co2_kg"]) == (200, 280, 105)
    assert api.get(f"{run}/repositioning").json()["day_totals"] == plan["day_totals"]
    period = {"date_from": MONDAY, "date_to": MONDAY}
    total = api.get("/reports", params=period).json()["sections"][0]["total"]
    assert (total["cost"], total["total_cost"], total["total_co2_kg"]) == (200, 280, 105)
    for path in (run, f"/reports?date_from={MONDAY}&date_to={MONDAY}"):
        text = pages.get(path).text
        assert ("280.00" in text, "360.00" in text) == (True, False), path
    assert ["Total cost with empty moves", 280, "EUR"] in map(
        list, sheets_of(api.get(f"{run}/export").content)["Summary"]
    )
    (row,) = rows_of(api.get("/reports/export", params=period | {"format": "csv"}).content)
    assert (float(row["Cost"]), float(row["Cost with the empty moves that count"])) == (200, 280)


def test_otherwise_they_are_in_no_total(api, database):
    store(api, "uncounted")
    run = approved(api, database, TO_B, date=MONDAY)
    for choice, moves in (("uncounted", 1), ("stay", 0)):
        choose(api, choice)
        assert api.get(run).json()["plan"]["day_totals"]["cost"] == 200
        total = api.get("/reports", params={"date_from": MONDAY}).json()["sections"][0]["total"]
        assert (total["total_cost"], bool(total["empty_moves"])) == (200, moves)


def test_a_new_choice_restates_no_settled_day(api, pages, database):
    days = [day_from_today(offset) for offset in (-2, -1)]
    store(api, "uncounted", days=days)
    settled, open_night = (approved(api, database, TO_B, date=date) for date in days)
    choose(api, "move_back")
    section = api.get("/reports").json()["sections"][0]
    assert [day["figures"]["total_cost"] for day in section["days"]] == [200, 280]
    assert (section["total"]["total_cost"], section["total"]["empty_moves"]["cost"]) == (480, 160)
    assert ["/overnight/choice" in pages.get(run).text for run in (settled, open_night)] == [False, True]


def test_the_plan_page_says_that_the_moves_eat_the_saving(api, pages, database):
    store(api, "move_back")
    run = laid(api, database, TO_B, date=MONDAY)
    assert api.get(f"{run}/repositioning").json()["balanced_cost"] == 240
    assert "eat up what the open network saves" in pages.get(run).text
    api.patch("/settings", json={"max_driving_hours": 1.9}).raise_for_status()
    assert "eat up" not in pages.get(laid(api, database, TO_B, date=MONDAY)).text


def test_a_comparison_goes_by_the_totals_with_the_moves(api, pages, database):
    store(api, "move_back")
    ways = {"closed": [trip("R1", "R2")], "balanced": [trip("R1", "R2")], "open": TO_B}
    ids = [laid(api, database, ways[name], date=MONDAY, network=name).removeprefix("/runs/") for name in ways]
    verdict = api.get("/comparisons", params={"runs": ids}).json()["entries"][2]["verdict"]
    assert "costs 40.00" in verdict["headline"].replace("\N{NO-BREAK SPACE}", " ")
    assert (verdict["moves_eat_saving"], verdict["differences"]["cost"]["amount"]) == (True, -40)
    assert "Open the balanced plan" in pages.get("/comparisons", params={"runs": ids}).text
