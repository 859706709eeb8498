from fastapi import APIRouter, Response

from app.core.errors import NotFoundError
from app.data.sample import service
from app.dispatch import sample_removal
from app.web.common.dependencies import Db
from app.web.common.rendering import redirect
from solvers import quoted

router = APIRouter(prefix="/sample")


@router.post("/load")
def load_sample(database: Db, name: str | None = None) -> Response:
    """Load the sample called `name`. Without a name, extend the loaded sample or load the first."""
    if name is not None and name not in service.SAMPLES:
        raise NotFoundError(f"sample {quoted(name)}")
    with database.writing() as session:
        service.load_sample(session, sample=service.SAMPLES[name] if name else None)
    return redirect("/", done="sample-loaded")


@router.post("/remove")
def remove_sample(database: Db) -> Response:
    with database.writing() as session:
        kept = sample_removal.remove_sample(session)
    return redirect("/", done="sample-partly-removed" if kept else "sample-removed")
