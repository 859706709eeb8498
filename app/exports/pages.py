from fastapi import APIRouter, Request, Response

from app.exports import api
from app.web.rendering import render

router = APIRouter()
router.include_router(api.router)


@router.get("/exports")
def show_exports(request: Request) -> Response:
    return render(request, "exports/data.html")
