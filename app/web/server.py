"""Puts the web application together."""

from importlib.metadata import version

from fastapi import APIRouter, Depends, FastAPI, Request, Response
from fastapi.responses import JSONResponse

from app.core.config import Config
from app.core.database import Database
from app.web.absences import api as absences_api
from app.web.absences import pages as absences_pages
from app.web.access import admin_api, admin_pages
from app.web.access.pages import account_router, open_router
from app.web.addresses import api as addresses_api
from app.web.addresses import pages as addresses_pages
from app.web.approvals import api as approvals_api
from app.web.approvals import pages as approvals_pages
from app.web.audit import api as audit_api
from app.web.audit import pages as audit_pages
from app.web.backorders import api as backorders_api
from app.web.backorders import pages as backorders_pages
from app.web.calendar import api as calendar_api
from app.web.calendar import pages as calendar_pages
from app.web.clusters import api as clusters_api
from app.web.common.assets import mount_assets
from app.web.common.authorization import authorize, signed_in, signed_in_unless_key
from app.web.common.error_handlers import handle_errors
from app.web.common.guards import RequestGuard, guard_pages, small_body
from app.web.common.openapi import DESCRIPTION, DocumentedApp
from app.web.common.rendering import render
from app.web.deliveries import api as deliveries_api
from app.web.deliveries import pages as deliveries_pages
from app.web.driver_page import pages as driver_page
from app.web.editing import api as editing_api
from app.web.editing import pages as editing_pages
from app.web.editing import replan_pages
from app.web.emissions import api as emissions_api
from app.web.emissions import pages as emissions_pages
from app.web.empty_moves import api as empty_moves_api
from app.web.exports import api as exports_api
from app.web.exports import pages as exports_pages
from app.web.forecasting import api as forecasting_api
from app.web.forecasting import pages as forecasting_pages
from app.web.handouts import api as handouts_api
from app.web.handouts import pages as handouts_pages
from app.web.home import api as home_api
from app.web.home import pages as home_pages
from app.web.imports import api as imports_api
from app.web.imports import pages as imports_pages
from app.web.lanes import api as lanes_api
from app.web.lanes import pages as lanes_pages
from app.web.network import api as network_api
from app.web.network import bulk_pages as bulk_edit_pages
from app.web.network import pages as network_pages
from app.web.operations import api as operations_api
from app.web.operations.metrics import observe_requests
from app.web.orders import api as orders_api
from app.web.orders import day_totals_api
from app.web.orders import pages as orders_pages
from app.web.orders import search_pages as order_search_pages
from app.web.overnight import api as overnight_api
from app.web.overnight import pages as overnight_pages
from app.web.plans import pages as plans_pages
from app.web.reports import api as reports_api
from app.web.reports import pages as reports_pages
from app.web.retention import api as retention_api
from app.web.retention import pages as retention_pages
from app.web.roads import api as roads_api
from app.web.roads import pages as roads_pages
from app.web.runs import api as runs_api
from app.web.sample import pages as sample_pages
from app.web.scenarios import api as scenarios_api
from app.web.scenarios import pages as scenarios_pages
from app.web.schedules import api as schedules_api
from app.web.schedules import pages as schedules_pages
from app.web.settings import api as settings_api
from app.web.settings import pages as settings_pages
from app.web.stock import api as stock_api
from app.web.stock import pages as stock_pages
from app.web.stock import product_pages as product_stock_pages
from app.web.transfers import api as transfers_api
from app.web.transfers import pages as transfers_pages
from app.web.webhooks import api as webhooks_api
from app.web.webhooks import pages as webhooks_pages
from app.web.weeks import api as weeks_api
from app.web.weeks import pages as weeks_pages

APIS = (
    settings_api,
    network_api,
    lanes_api,
    clusters_api,
    absences_api,
    overnight_api,
    stock_api,
    orders_api,
    day_totals_api,
    calendar_api,
    forecasting_api,
    imports_api,
    addresses_api,
    roads_api,
    runs_api,
    editing_api,
    scenarios_api,
    approvals_api,
    weeks_api,
    transfers_api,
    backorders_api,
    empty_moves_api,
    handouts_api,
    deliveries_api,
    exports_api,
    home_api,
    emissions_api,
    reports_api,
    schedules_api,
    webhooks_api,
    admin_api,
    audit_api,
    retention_api,
)
"""The API's modules in the order of its documentation, which is one in which the examples work."""
PAGES = (
    home_pages,
    plans_pages,
    weeks_pages,
    transfers_pages,
    lanes_pages,
    editing_pages,
    replan_pages,
    scenarios_pages,
    approvals_pages,
    backorders_pages,
    absences_pages,
    overnight_pages,
    handouts_pages,
    deliveries_pages,
    emissions_pages,
    reports_pages,
    network_pages,
    bulk_edit_pages,
    product_stock_pages,
    stock_pages,
    calendar_pages,
    forecasting_pages,
    orders_pages,
    order_search_pages,
    imports_pages,
    addresses_pages,
    roads_pages,
    exports_pages,
    settings_pages,
    sample_pages,
    schedules_pages,
    webhooks_pages,
    admin_pages,
    audit_pages,
    retention_pages,
)

router = APIRouter(include_in_schema=False)


@router.get("/docs", dependencies=[Depends(signed_in_unless_key), Depends(authorize)])
def show_api_docs(request: Request) -> Response:
    return render(request, "api_docs.html")


@router.get("/openapi.json", dependencies=[Depends(authorize)])
def get_openapi_document(request: Request) -> Response:
    return JSONResponse(request.app.openapi())


def create_app(config: Config, database: Database, *, on_loopback: bool = True) -> FastAPI:
    """Return the pages and the API over a migrated database. Runs wait in the queue until a `Worker` takes them."""
    app = DocumentedApp(
        title="Hubroute",
        version=version("hubroute"),
        description=DESCRIPTION,
        openapi_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.config, app.state.database, app.state.on_loopback = config, database, on_loopback
    app.add_middleware(RequestGuard, config=config)
    observe_requests(app)
    handle_errors(app)
    # Routes are tried in order, and most of a browser's requests are for these files.
    mount_assets(app)
    for api in APIS:
        app.include_router(api.router, prefix="/api/v1", dependencies=[Depends(authorize)])
    for pages in PAGES:
        app.include_router(pages.router, dependencies=[Depends(signed_in), Depends(authorize)], include_in_schema=False)
    app.include_router(account_router, dependencies=[Depends(signed_in)], include_in_schema=False)
    for opened in (open_router, driver_page.router):
        app.include_router(opened, dependencies=[Depends(guard_pages), Depends(small_body)], include_in_schema=False)
    app.include_router(operations_api.router)
    app.include_router(router)
    return app
