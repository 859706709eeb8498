"""The pages of hubs, retailers, trucks and products."""

from typing import Any

from fastapi import APIRouter
from sqlalchemy.orm import Session

from app.data.absences.service import absent_on
from app.data.addresses.review import credits_in_use
from app.data.addresses.waiting import has_geocoder, waiting_sites
from app.data.lanes.service import has_lanes
from app.data.master_data.service import HUBS, PRODUCTS, RETAILERS, TRUCKS
from app.data.network.fleet import fleet_traits
from app.data.network.schemas import TruckRecord
from app.data.settings.service import get_settings
from app.data.stock.ledger import balances
from app.data.stock.product_ledger import product_balances
from app.web.network import site_map
from app.web.network.record_pages import RecordPages, map_routes, page_routes

router = APIRouter()

TRUCK_DEFAULTS = {name: field.default for name, field in TruckRecord.model_fields.items()}


class NetworkPages(RecordPages):
    def list_context(self, session: Session) -> dict[str, Any]:
        kind, today = self.kind, get_settings(session).today()
        return {
            "fleet": fleet_traits(session),
            "stock": balances(session, today) if kind is HUBS else {},
            "stocks": product_balances(session, today) if kind is HUBS else {},
            "absent": absent_on(session, today) if kind is TRUCKS else {},
            "planar": site_map.is_planar(session),
            "waiting": waiting_sites(session) if kind in (HUBS, RETAILERS) else None,
            "credits": credits_in_use(session) if kind in (HUBS, RETAILERS) else [],
        }

    def form_context(self, session: Session, id: str | None) -> dict[str, Any]:
        today, hub = get_settings(session).today(), id if self.kind is HUBS else None
        return {
            "balance": balances(session, today).get(hub) if hub else None,
            "stocks": product_balances(session, today).get(hub) if hub else None,
            "fleet": fleet_traits(session),
            "defaults": TRUCK_DEFAULTS,
            "has_geocoder": has_geocoder(session),
            "has_lanes": has_lanes(session),
        }


for _kind in (HUBS, RETAILERS):
    router.include_router(page_routes(NetworkPages(_kind)))
    router.include_router(map_routes(_kind))
# The form requires a cost per km, because the default is the paper's, which no real truck reaches.
router.include_router(page_routes(NetworkPages(TRUCKS, required=("capacity", "count", "cost_per_km"))))
router.include_router(page_routes(NetworkPages(PRODUCTS, required=("load",))))
