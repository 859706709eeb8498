"""The API routes of hubs, retailers, trucks and products."""

from fastapi import APIRouter

from app.core.upserts import Upserted
from app.data.master_data.bulk_edit import BulkEdit, edit_retailers
from app.data.master_data.service import HUBS, PRODUCTS, RETAILERS, TRUCKS
from app.web.common.authorization import CurrentCaller
from app.web.common.bodies import JsonBody
from app.web.common.dependencies import Db
from app.web.common.openapi import takes
from app.web.network.record_api import record_routes

router = APIRouter()

BULK_EDIT = {"ids": ["R1-b"], "changes": {"service_minutes": 15, "requires": ["tail-lift"]}}


router.include_router(
    record_routes(HUBS, "H1", {"name": "Chiang Mai", "lat": 18.79, "lon": 98.98, "stock": 92, "holding_cost": 5.2})
)
router.include_router(
    record_routes(RETAILERS, "R1", {"name": "Mae On", "lat": 18.78, "lon": 99.25, "window": ["08:00", "12:00"]})
)
router.include_router(
    record_routes(
        TRUCKS, "T1", {"capacity": 30, "count": 3, "cost_per_km": 1.1, "fixed_cost": 80, "fuel_l_per_km": 0.32}
    )
)
router.include_router(record_routes(PRODUCTS, "fruit", {"name": "Crate of fruit", "load": 1.5, "sizes": {"m3": 0.06}}))


@router.patch("/retailers", tags=["Retailers"], openapi_extra=takes(BulkEdit, {"A longer stop": BULK_EDIT}))
def change_retailers(body: JsonBody, caller: CurrentCaller, database: Db) -> Upserted:
    """Gives several retailers the same values, and keeps their other fields. If one is refused, none is changed."""
    edit = BulkEdit.parse(body, "retailers")
    with database.writing() as session:
        return edit_retailers(session, edit, caller.label)
