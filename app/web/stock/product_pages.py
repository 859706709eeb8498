"""The stock of products: all hubs together, one hub's products, or one product's hubs. The last two can be edited."""

import datetime as dt
from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field
from sqlalchemy.orm import Session

from app.core.database import Database
from app.core.dates import Day
from app.core.errors import ConflictError
from app.core.paging import Paging
from app.data.master_data.search import hub_names
from app.data.master_data.service import HUBS, PRODUCTS, find_row
from app.data.products.catalog import has_products
from app.data.settings.service import get_settings
from app.data.stock.product_day import ProductDay
from app.data.stock.product_entries import EntryKind, HubAndDate, read_items, record_items
from app.data.stock.service import require_unchanged
from app.data.transfers.service import uses_transfers
from app.web.common.dependencies import Db
from app.web.common.forms import Form, PostedForm
from app.web.common.rendering import redirect, render
from app.web.stock.cells import quantity_in
from solvers import InputError, Text

router = APIRouter(prefix="/stock/products")

COLUMNS: dict[str, EntryKind] = {"count": "counts", "supply": "supply"}


class StockFilter(Paging):
    limit: int = Field(default=50, ge=1, le=500)
    q: Text = ""
    hub: Text = ""
    product: Text = ""

    def cell_of(self, row: str) -> tuple[str, str]:
        """Return the hub and the product of the table's row with this id."""
        return (row, self.product) if self.product else (self.hub, row)


Filter = Annotated[StockFilter, Query()]


@router.get("")
def show_product_stock(database: Db, date: Day | None = None) -> Response:
    with database.reading() as session:
        return redirect(f"/stock/products/{date or get_settings(session).today()}")


@router.get("/{date}")
def show_product_stock_of_day(request: Request, date: Day, wanted: Filter, database: Db) -> Response:
    return _page(request, database, date, wanted, None)


@router.post("/{date}")
def save_product_stock(request: Request, date: Day, wanted: Filter, form: PostedForm, database: Db) -> Response:
    """Store only the cells that the user changed, as someone else may have changed others."""
    control, stored, shown = "", None, form.first_shown or Form({})
    try:
        with database.writing() as session:
            for column, kind in COLUMNS.items():
                entries = read_items(session, kind, date, date)
                changes: dict[HubAndDate, dict[str, float | None]] = {}
                for row in _rows_of(form):
                    control, (hub, product) = f"{column}:{row}", wanted.cell_of(row)
                    if (typed := form.number(control)) != (was := shown.number(control)):
                        stored, quantity = entries.get((hub, date), {}).get(product), quantity_in(typed)
                        require_unchanged(stored, was, quantity)
                        changes.setdefault((hub, date), {})[product] = quantity
                control = ""
                record_items(session, kind, changes)
    except ConflictError as error:
        fault = InputError(f"{error.cause}. Save again to replace it.", field=control)
        return _page(request, database, date, wanted, form.having_seen(control, stored).refused(fault))
    except InputError as error:
        fault = InputError(error.cause, field=control) if control else error
        return _page(request, database, date, wanted, form.refused(fault))
    query = urlencode(wanted.model_dump(exclude_defaults=True))
    return redirect(f"/stock/products/{date}?{query}".removesuffix("?"), done="saved")


def _rows_of(form: Form) -> list[str]:
    return [control.removeprefix("count:") for control in form.values if control.startswith("count:")]


def _page(request: Request, database: Database, date: dt.date, wanted: StockFilter, form: Form | None) -> Response:
    with database.reading() as session:
        hubs = hub_names(session)
        if not (hubs and has_products(session)):
            return redirect(f"/stock/{date}")
        wanted = _checked(session, wanted, list(hubs))
        day = ProductDay(session, date)
        names = hubs if wanted.product else day.names
        found = list(hubs) if wanted.product else day.find(wanted.q)
        rows = found if wanted.product else found[wanted.offset : wanted.offset + wanted.limit]
        if form:
            # The order of the list may have changed since, and what was typed must stay.
            rows = [row for row in _rows_of(form) if row in names]
        stored = {
            f"{column}:{row}": day.entry(kind, *wanted.cell_of(row)) for row in rows for column, kind in COLUMNS.items()
        }
        form = form or Form.holding(stored).remembering()
        context = {"day": day, "hubs": hubs, "names": names, "rows": rows, "total": len(found), "wanted": wanted}
        context |= {"date": date, "one_day": dt.timedelta(days=1), "asked": wanted.model_dump(exclude_defaults=True)}
        context["shows_transfers"] = uses_transfers(session)
        return render(request, "stock/products.html", form.status, form=form, **context)


def _checked(session: Session, wanted: StockFilter, hubs: list[str]) -> StockFilter:
    """Return the filter, with the hub set if there is only one. Raises `NotFoundError` for an unknown id."""
    for kind, id in ((HUBS, wanted.hub), (PRODUCTS, wanted.product)):
        if id:
            find_row(session, kind, id)
    return wanted.model_copy(update={"hub": hubs[0]}) if len(hubs) == 1 and not wanted.product else wanted
