"""A generated firm, and the days that it leaves in the database: orders, history, supply and an approved plan each."""

import datetime as dt
from random import Random

from sqlalchemy import insert

from app.core.audit.service import record
from app.core.database import Database
from app.data.history.models import HistoryRow
from app.data.master_data.bulk import upsert_records
from app.data.master_data.service import HUBS, RETAILERS, TRUCKS
from app.data.network.schemas import HubRecord, RetailerRecord, TruckRecord
from app.data.orders.day_totals import replace_forecasts
from app.data.orders.schemas import Forecast
from app.data.stock.checkpoints import add_checkpoints
from app.data.stock.service import record_count, record_supply
from app.dispatch.approvals.service import approve
from app.dispatch.drivers.schemas import Driver
from app.dispatch.drivers.service import replace_drivers
from app.problems.evaluator_cache import evaluator_of
from app.runs.planning import lifecycle
from app.runs.planning.schemas import RunRequest
from app.runs.planning.service import get_run
from app.runs.planning.submission import submit_run
from solvers import Plan, RouteOutline, StopOutline

HUB_COUNT, STOPS_PER_ROUTE, LARGEST_ORDER = 10, 10, 9
ACTOR = "key:erp"


class Firm:
    """A generated firm. Its hubs are counted only on `first_day`, which is the worst case for the stock ledger."""

    def __init__(self, database: Database, retailer_count: int, first_day: dt.date) -> None:
        self.database, self._random = database, Random(1)
        self.hubs = [HubRecord(id=f"H{n}", x=20 * n, y=0) for n in range(HUB_COUNT)]
        self.retailers = [self._retailer(number) for number in range(retailer_count)]
        self._daily_supply = LARGEST_ORDER * max(STOPS_PER_ROUTE, retailer_count / HUB_COUNT)
        truck = TruckRecord(id="T", capacity=LARGEST_ORDER * STOPS_PER_ROUTE, count=retailer_count, cost_per_km=1)
        with database.writing() as session:
            upsert_records(session, HUBS, self.hubs)
            upsert_records(session, RETAILERS, self.retailers)
            upsert_records(session, TRUCKS, [truck])
            for hub in self.hubs:
                record_count(session, hub.id, first_day, self._daily_supply)

    def _retailer(self, number: int) -> RetailerRecord:
        hub = self.hubs[number // STOPS_PER_ROUTE % HUB_COUNT]
        return RetailerRecord(
            id=f"R{number}", x=(hub.x or 0) + self._random.uniform(-9, 9), y=self._random.uniform(-9, 9)
        )

    def order(self, date: dt.date) -> list[Forecast]:
        orders = [
            Forecast(retailer=shop.id, delivery=self._random.randint(1, LARGEST_ORDER)) for shop in self.retailers
        ]
        with self.database.writing() as session:
            replace_forecasts(session, date, orders)
            for hub in self.hubs:
                record_supply(session, hub.id, date, self._daily_supply)
        return orders

    def live_through(self, date: dt.date) -> str:
        """Store a day's orders, approved plan and history, and return the run's id.

        The routes are laid out by a fixed rule, as their cost does not matter.
        """
        orders = self.order(date)
        id = submit_run(self.database, RunRequest(date=date), ACTOR).id
        with self.database.writing() as session:
            run = get_run(session, id)
            evaluation = evaluator_of(run).evaluate(self._routes(orders))
            about = {"status": "feasible", "method": "manual", "method_reason": "", "network": run.network, "seed": 0}
            figures = {"routes": evaluation.routes, "hubs": evaluation.hubs, "totals": evaluation.totals}
            unproven = {"lower_bound": None, "gap": None, "unserved": (), "solve_seconds": 0}
            lifecycle.succeed(session, id, Plan.model_validate(about | figures | unproven))
            session.flush()
            drivers = [Driver(route=number, name=f"Driver {number}") for number in run.plans[0].read_routes()]
            replace_drivers(session, run.plans[0], drivers)
            approve(session, id, ACTOR)
            session.execute(insert(HistoryRow), [dict(order, date=date) for order in orders])
            for action in ("save forecasts", "save supply", "start run", "approve plan"):
                record(session, ACTOR, action, str(date))
        add_checkpoints(self.database)
        return id

    def _routes(self, orders: list[Forecast]) -> list[RouteOutline]:
        routes = []
        for number, first in enumerate(range(0, len(orders), STOPS_PER_ROUTE)):
            hub = self.hubs[number % HUB_COUNT].id
            stops = tuple(StopOutline(**dict(order)) for order in orders[first : first + STOPS_PER_ROUTE])
            routes.append(RouteOutline(truck="T", start_hub=hub, end_hub=hub, stops=stops))
        return routes


def age_firm(database: Database, retailer_count: int, today: dt.date, days: int) -> list[str]:
    """Store a firm that has worked for `days` days up to `today`, and return the paths of the pages to measure.

    The firm also has tomorrow's orders.
    """
    first_day, tomorrow = today - dt.timedelta(days=days - 1), today + dt.timedelta(days=1)
    firm = Firm(database, retailer_count, first_day)
    *_, run = [firm.live_through(first_day + dt.timedelta(days=offset)) for offset in range(days)]
    firm.order(tomorrow)
    last_week = f"date_from={today - dt.timedelta(days=6)}&date_to={today}"
    return [
        *("/", "/runs", "/stock", "/forecasts", f"/forecasts/{tomorrow}/grid", f"/reports?{last_week}"),
        *("/hubs", "/hubs/edit?id=H0", "/retailers", "/trucks", "/absences", "/distances", "/schedules"),
        *("/lanes", "/suppliers", "/transfers", "/weeks", "/overnight"),
        *(f"/orders{rest}" for rest in ("", "?retailer=R0", "?q=SO-1", "?state=open", "?state=failed", "/new")),
        *(f"/orders/{page}?date={today}&retailer=R0" for page in ("show", "edit")),
        "/orders/cancel-found?state=open",
        *(
            "/retailers/several",
            "/products",
            "/import",
            "/calendar",
            "/calendar?past=true",
            "/addresses",
            "/exports",
            "/audit",
            "/driver/",
        ),
        *(
            f"/runs/{run}{part}"
            for part in ("", "/adjust", "/replan", "/drivers", "/sheets", "/loading", "/deliveries")
        ),
    ]
