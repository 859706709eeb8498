from tests.support.planning import DAY, fault, frozen_problem, put, store_line_network, submit


def test_later_edits_leave_a_runs_input_alone(api):
    store_line_network(api)
    id = submit(api, {"date": DAY, "seed": 7, "network": "closed"})
    run, problem = (api.get(f"/runs/{id}{part}").json() for part in ("", "/problem"))
    assert (problem["network"], problem["max_driving_hours"], problem["hubs"][0]["stock"]) == ("closed", 9, 10)
    assert (problem["retailers"][0]["delivery"], run["options"]["seed"]) == (8, 7)

    api.patch("/settings", json={"currency": "THB", "max_driving_hours": 1})
    for path in ("/hubs/A", "/retailers/R", "/trucks/T"):
        assert api.delete(path).status_code == 204
    assert [api.get(f"/runs/{id}{part}").json() for part in ("", "/problem")] == [run, problem]


def test_what_is_inactive_is_left_out_with_a_note(api):
    store_line_network(api)
    put(api, "/hubs/B", {"active": False})
    put(api, "/trucks/at B", {"capacity": 5, "hub": "B"})
    put(api, "/trucks/sold", {"capacity": 5, "active": False})
    put(api, "/retailers/shut", {"active": False})
    put(api, "/forecasts/2001-01-01", [{"retailer": id, "delivery": 1} for id in ("R", "shut")])
    problem = frozen_problem(api, "2001-01-01")
    assert [[entry["id"] for entry in problem[kind]] for kind in ("hubs", "retailers", "trucks")] == [
        ["A"],
        ["R"],
        ["T"],
    ]
    assert api.get("/runs").json()["items"][0]["notes"] == [
        "Orders of inactive retailers are left out: shut.",
        "Hubs that were first counted after this day start with that count: A.",
        "Trucks whose hub is not in this plan are left out: at B.",
    ]


def test_a_day_that_cannot_be_planned_says_why(api):
    put(api, "/retailers/R", {})
    put(api, f"/forecasts/{DAY}", [{"retailer": "R", "delivery": 1}])
    assert "no active hub" in api.post("/runs", json={"date": DAY}).json()["detail"]
    put(api, "/hubs/H", {"lat": 1, "lon": 1})
    assert fault(api.post("/runs", json={"date": DAY})) == ("retailer 'R'", "lat")
