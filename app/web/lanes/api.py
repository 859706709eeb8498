"""The API routes of suppliers and lanes."""

from fastapi import APIRouter

from app.data.master_data.service import LANES, SUPPLIERS
from app.web.network.record_api import record_routes

router = APIRouter()

SUPPLIER = {"name": "Chiang Rai farm", "lat": 19.91, "lon": 99.83}
LANE = {
    "supplier": "S1",
    "to": "H1",
    "mode": "rail",
    "capacity": 48,
    "cost": 420,
    "days": 2,
    "weekdays": ["mon", "thu"],
}

router.include_router(record_routes(SUPPLIERS, "S1", SUPPLIER))
router.include_router(record_routes(LANES, "L1", LANE))
