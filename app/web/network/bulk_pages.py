"""The page on which several retailers get the same values. Its query is the filter of the retailers' list."""

from hashlib import sha256
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from sqlalchemy.orm import Session

from app.core.database import Database
from app.data.master_data.bulk_edit import BULK_FIELDS, BulkEdit, edit_retailers
from app.data.master_data.filters import RetailerFilter
from app.data.master_data.search import matching_ids
from app.data.master_data.service import RETAILERS, list_rows
from app.data.network.fleet import fleet_traits
from app.data.network.models import RetailerRow
from app.data.products.catalog import has_products
from app.web.common.authorization import CurrentCaller
from app.web.common.dependencies import Db
from app.web.common.forms import Form, PostedForm
from app.web.common.rendering import redirect, render
from app.web.network.record_forms import new_fields, refused
from app.web.network.record_pages import list_path
from solvers import InputError

router = APIRouter(prefix="/retailers/several")

MOST_LISTED = 500
Filter = Annotated[RetailerFilter, Query()]


@router.get("")
def show_bulk_edit(request: Request, wanted: Filter, database: Db) -> Response:
    return _page(request, database, wanted, Form({}))


@router.post("")
def change_retailers(
    request: Request, wanted: Filter, form: PostedForm, caller: CurrentCaller, database: Db
) -> Response:
    try:
        changes = _changes(form)
        with database.writing() as session:
            edit_retailers(
                session, BulkEdit.parse({"ids": _chosen(session, wanted, form), "changes": changes}), caller.label
            )
    except InputError as error:
        return _page(request, database, wanted, refused(form, error))
    return redirect(list_path(RETAILERS, request.url.query), done="saved")


def _changes(form: Form) -> dict[str, Any]:
    """Return the fields that are filled in, and None for those whose box to clear them is ticked."""
    if form.uses("windows") and not form.uses("window"):
        raise InputError("needs the first window beside it, as the two replace all windows", field="windows")
    typed = new_fields(RETAILERS, form)
    changes = {field: typed[field] for field in BULK_FIELDS if typed[field] is not None}
    for field in BULK_FIELDS:
        if form.text(f"clear_{field}"):
            if field in changes or (field == "window" and "windows" in changes):
                raise InputError("cannot be both filled in and cleared", field=field)
            changes[field] = None
    if not changes:
        raise InputError("fill in or clear at least one field.")
    return changes


def _chosen(session: Session, wanted: RetailerFilter, form: Form) -> list[str]:
    if form.text("whom") == "all":
        ids = matching_ids(session, RetailerRow, wanted)
        if form.text("digest") != _digest(ids):
            raise InputError("other retailers match now than when the page was shown. Check the list, and try again.")
    else:
        ids = _ticked(form)
    if not ids:
        raise InputError("tick at least one retailer.")
    return ids


def _ticked(form: Form) -> list[str]:
    return [id for control, id in form.values.items() if control.startswith("pick_")]


def _digest(ids: list[str]) -> str:
    return sha256("\n".join(sorted(ids)).encode()).hexdigest()


def _page(request: Request, database: Database, wanted: RetailerFilter, form: Form) -> Response:
    listed = wanted.model_copy(update={"sort": wanted.sort or "name", "offset": 0, "limit": MOST_LISTED})
    with database.reading() as session:
        rows, total = list_rows(session, RETAILERS, listed)
        return render(
            request,
            "network/bulk_edit.html",
            form.status,
            noun=RETAILERS.noun,
            form=form,
            rows=rows,
            total=total,
            ticked=set(_ticked(form)),
            digest=_digest(matching_ids(session, RetailerRow, wanted)),
            wanted=wanted,
            asked=wanted.model_dump(exclude_defaults=True),
            list_path=list_path(RETAILERS, request.url.query),
            has_products=has_products(session),
            fleet=fleet_traits(session),
        )
