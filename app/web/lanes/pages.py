"""The pages of suppliers, lanes and safety stocks."""

from fastapi import APIRouter

from app.data.master_data.service import LANES, SUPPLIERS
from app.web.lanes import safety_stock_pages
from app.web.lanes.lane_pages import LanePages
from app.web.lanes.supplier_pages import SupplierPages
from app.web.network.record_pages import map_routes, page_routes

router = APIRouter()
router.include_router(page_routes(LanePages(LANES, required=("source", "to", "capacity", "cost", "days"))))
router.include_router(page_routes(SupplierPages(SUPPLIERS)))
router.include_router(map_routes(SUPPLIERS))
router.include_router(safety_stock_pages.router)
