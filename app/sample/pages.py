from fastapi import APIRouter, Response

from app.sample import service
from app.web.dependencies import Db
from app.web.rendering import redirect

router = APIRouter(prefix="/sample")


@router.post("/load")
def load_sample(database: Db) -> Response:
    with database.writing() as session:
        service.load_sample(session)
    return redirect("/", done="sample-loaded")


@router.post("/remove")
def remove_sample(database: Db) -> Response:
    with database.writing() as session:
        kept = service.remove_sample(session)
    return redirect("/", done="sample-partly-removed" if kept else "sample-removed")
