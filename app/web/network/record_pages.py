"""The pages that each kind of master data has.

An id travels in the query or the form, where a browser leaves slashes and dots alone. `back` is the query of the list
that the user came from.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any
from urllib.parse import parse_qsl, urlencode

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse
from sqlalchemy.orm import Session

from app.core.database import Database
from app.core.errors import NotFoundError
from app.data.master_data import service
from app.data.master_data.filters import RecordFilter
from app.data.master_data.removal import removal_of
from app.data.master_data.search import hub_names, matching_ids
from app.data.master_data.service import Kind, MasterRecord
from app.data.network.models import MasterRow
from app.data.products.catalog import has_products
from app.data.settings.service import get_settings
from app.web.common.dependencies import Db
from app.web.common.forms import Form, PostedForm
from app.web.common.rendering import redirect, render
from app.web.network import site_map
from app.web.network.record_forms import POSITION, changed_fields, form_of, new_fields, refused
from solvers import Id, InputError

ROWS_SHOWN = 50


@dataclass(frozen=True)
class RecordPages:
    """How the pages of one kind read its form, and what its templates need. A kind overrides what it does otherwise."""

    kind: Kind[Any]
    required: tuple[str, ...] = ()
    """The controls that must be filled in, even if the record has a default."""

    def empty_form(self, query: Mapping[str, str]) -> Form:
        return Form({"count": "1", "load": "1", "active": "true"})

    def form_of(self, record: MasterRecord) -> Form:
        return form_of(record)

    def add(self, session: Session, form: Form) -> str:
        """Store the form as a new record, and return its id."""
        form.require("id")
        record = self.kind.record.parse(self.new_fields(form), self.kind.noun)
        service.save_record(session, self.kind, record, may_replace=False)
        return str(record.id)

    def new_fields(self, form: Form) -> dict[str, Any]:
        return new_fields(self.kind, form)

    def change(self, session: Session, id: str, form: Form) -> None:
        service.change_record(session, self.kind, id, self.changed_fields(form))

    def changed_fields(self, form: Form) -> dict[str, Any]:
        return changed_fields(self.kind, form)

    def refused(self, form: Form, error: InputError) -> Form:
        return refused(form, error)

    def titles(self, session: Session) -> Callable[[MasterRow], str]:
        """Return a function that gives what the pages call a record."""
        return lambda row: row.name or row.id

    def list_context(self, session: Session) -> dict[str, Any]:
        return {}

    def form_context(self, session: Session, id: str | None) -> dict[str, Any]:
        return {}


def page_routes(pages: RecordPages) -> APIRouter:
    """Return the routes of a kind's list, form and removal."""
    kind, noun = pages.kind, pages.kind.noun
    routes = APIRouter(prefix=f"/{noun}s")
    Filter = Annotated[kind.filter, Query()]  # type: ignore[name-defined]

    @routes.get("", name=f"list_{noun}s")
    def show_list(request: Request, wanted: Filter, database: Db) -> Response:
        return _list_page(request, database, pages, wanted)

    @routes.get("/new", name=f"show_new_{noun}")
    def show_new(request: Request, database: Db, back: str = "") -> Response:
        return _form_page(request, database, pages, pages.empty_form(request.query_params), None, back)

    @routes.get("/edit", name=f"show_{noun}")
    def show(request: Request, id: Id, database: Db, back: str = "") -> Response:
        with database.reading() as session:
            form = pages.form_of(service.get_record(session, kind, id))
        return _form_page(request, database, pages, form, id, back)

    @routes.post("/new", name=f"add_{noun}")
    def add(request: Request, form: PostedForm, database: Db, back: str = "") -> Response:
        try:
            form.require(*pages.required)
            with database.writing() as session:
                id = pages.add(session, form)
                is_long = service.count_records(session, kind) > ROWS_SHOWN
        except InputError as error:
            return _form_page(request, database, pages, pages.refused(form, error), None, back)
        if form.text("then") == "another":
            return redirect(f"/{noun}s/new", done="added")
        return redirect(list_path(kind, urlencode({"q": id}) if is_long else ""), done="saved")

    @routes.post("/edit", name=f"change_{noun}")
    def change(request: Request, id: Id, form: PostedForm, database: Db, back: str = "") -> Response:
        try:
            form.require(*pages.required)
            with database.writing() as session:
                pages.change(session, id, form)
        except NotFoundError:
            error = InputError("has been deleted meanwhile. Save to add it again.", record=kind.named(id))
            return _form_page(request, database, pages, Form({**form.values, "id": id}, error), None, back)
        except InputError as error:
            return _form_page(request, database, pages, pages.refused(form, error), id, back)
        return redirect(list_path(kind, back), done="saved")

    @routes.post("/deactivate", name=f"deactivate_{noun}")
    def deactivate(id: Id, database: Db, back: str = "") -> Response:
        with database.writing() as session:
            service.set_active(session, kind, id, False)
        return redirect(list_path(kind, back), done="deactivated")

    @routes.post("/reactivate", name=f"reactivate_{noun}")
    def reactivate(id: Id, database: Db, back: str = "") -> Response:
        with database.writing() as session:
            service.set_active(session, kind, id, True)
        return redirect(list_path(kind, back), done="reactivated")

    @routes.get("/delete", name=f"show_{noun}_removal")
    def show_removal(request: Request, id: Id, database: Db, back: str = "") -> Response:
        with database.reading() as session:
            row = service.find_row(session, kind, id)
            context = {"row": row, "back": back, "removal": removal_of(session, row)}
            return render(request, "network/delete.html", **context, **_shared_context(session, pages))

    @routes.post("/delete", name=f"delete_{noun}")
    def delete(id: Id, database: Db, back: str = "") -> Response:
        with database.writing() as session:
            service.delete_record(session, kind, id)
        return redirect(list_path(kind, back), done="deleted")

    return routes


def list_path(kind: Kind[Any], back: str) -> str:
    query = urlencode([(name, value) for name, value in parse_qsl(back) if name in kind.filter.model_fields])
    return f"/{kind.noun}s?{query}".removesuffix("?")


def _shared_context(session: Session, pages: RecordPages) -> dict[str, Any]:
    return {
        "noun": pages.kind.noun,
        "title_of": pages.titles(session),
        "settings": get_settings(session),
        "hubs": hub_names(session),
        "has_products": has_products(session),
    }


def _list_page(request: Request, database: Database, pages: RecordPages, wanted: RecordFilter) -> Response:
    kind, asked = pages.kind, wanted.model_dump(exclude_defaults=True)
    wanted = wanted.model_copy(update={"sort": "name", "limit": ROWS_SHOWN} | asked)
    with database.reading() as session:
        rows, total = service.list_rows(session, kind, wanted)
        if total and not rows:
            # The last row of the last page has just been deleted.
            wanted = wanted.model_copy(update={"offset": (total - 1) // wanted.limit * wanted.limit})
            rows, total = service.list_rows(session, kind, wanted)
        return render(
            request,
            f"network/{kind.noun}s.html",
            rows=rows,
            total=total,
            stored=service.count_records(session, kind),
            wanted=wanted,
            asked=asked,
            **_shared_context(session, pages),
            **pages.list_context(session),
        )


def _form_page(
    request: Request, database: Database, pages: RecordPages, form: Form, id: str | None, back: str
) -> Response:
    with database.reading() as session:
        is_placed = any(map(form.text, POSITION))
        return render(
            request,
            f"network/{pages.kind.noun}_form.html",
            form.status,
            form=form,
            id=id,
            row=id and session.get(pages.kind.table, id),
            back=back,
            list_path=list_path(pages.kind, back),
            planar=not (form.text("lat") or form.text("lon")) if is_placed else site_map.is_planar(session),
            **_shared_context(session, pages),
            **pages.form_context(session, id),
        )


def map_routes(kind: Kind[Any]) -> APIRouter:
    """Return the routes that give the map on a kind's pages its sites."""
    noun = kind.noun
    routes = APIRouter(prefix=f"/{noun}s")
    Filter = Annotated[kind.filter, Query()]  # type: ignore[name-defined]

    @routes.get("/map", name=f"map_{noun}s")
    def show_map(wanted: Filter, database: Db) -> Response:
        return _map_data(database, kind, wanted, planar=False)

    @routes.get("/planar-map", name=f"map_planar_{noun}s")
    def show_planar_map(wanted: Filter, database: Db) -> Response:
        return _map_data(database, kind, wanted, planar=True)

    return routes


def _map_data(database: Database, kind: Kind[Any], wanted: RecordFilter, *, planar: bool) -> Response:
    """Return the map's JSON: every site with a position, and the ids that the filter matches if one is set."""
    with database.reading() as session:
        is_narrowed = wanted.q or wanted.active is not None or getattr(wanted, "cluster", None)
        found = matching_ids(session, kind.table, wanted) if is_narrowed else None
        return JSONResponse(site_map.placed_sites(session, planar) | {"found": found})
