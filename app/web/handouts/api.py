from typing import Annotated

from fastapi import APIRouter, Query

from app.core.lists import parse_list
from app.dispatch.drivers import service as drivers
from app.dispatch.drivers.schemas import Driver, Drivers
from app.dispatch.handouts import service
from app.dispatch.handouts.schemas import DriverSheets, LoadingLists
from app.runs.planning.service import get_plan, get_run
from app.web.common.bodies import JsonBody
from app.web.common.dependencies import Db
from app.web.common.openapi import takes
from app.web.runs.api import VersionQuery
from solvers import MAX_VISITS, Id

router = APIRouter(prefix="/runs/{id}", tags=["Handouts"])

RouteQuery = Annotated[int | None, Query(ge=1, le=MAX_VISITS, description="Only the vehicle that drives this route.")]
HubQuery = Annotated[Id | None, Query(description="Only this hub.")]
EXAMPLES = {"One route": [{"route": 1, "name": "Early shift"}]}


@router.get("/drivers")
def get_drivers(id: Id, database: Db, version: VersionQuery = None) -> Drivers:
    """Returns the drivers of the plan's routes.

    If none were named for this version, each vehicle takes the driver of the same or the most similar one in the plan
    that the version came from.
    """
    with database.reading() as session:
        run = get_run(session, id)
        return drivers.get_drivers(session, run, get_plan(session, run, version))


@router.put("/drivers", openapi_extra=takes(list[Driver], EXAMPLES))
def replace_drivers(id: Id, body: JsonBody, database: Db, version: VersionQuery = None) -> Drivers:
    """Replaces the drivers of one version of the plan. A name holds for all trips of its route's vehicle."""
    named = parse_list(body, Driver, MAX_VISITS, name="drivers", noun="driver", key="route")
    with database.writing() as session:
        run = get_run(session, id)
        plan = get_plan(session, run, version)
        drivers.replace_drivers(session, plan, named)
        return drivers.get_drivers(session, run, plan)


@router.get("/sheets")
def get_driver_sheets(id: Id, database: Db, version: VersionQuery = None, route: RouteQuery = None) -> DriverSheets:
    """Returns the driver's sheet for each trip. Check `standing` before handing the sheets out."""
    with database.reading() as session:
        run = get_run(session, id)
        return service.driver_sheets(session, run, get_plan(session, run, version), route)


@router.get("/loading")
def get_loading_lists(id: Id, database: Db, version: VersionQuery = None, hub: HubQuery = None) -> LoadingLists:
    """Returns what each hub loads and receives. Check `standing` before handing the lists out."""
    with database.reading() as session:
        run = get_run(session, id)
        return service.loading_lists(session, run, get_plan(session, run, version), hub)
