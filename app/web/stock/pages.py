import datetime as dt
from itertools import product

from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from app.core.collation import sort_key
from app.core.database import Database
from app.core.dates import Day
from app.core.errors import ConflictError
from app.data.master_data.search import hub_names
from app.data.orders.demand import demand_on, goods_on
from app.data.products.amounts import PLAIN, lines_of
from app.data.products.catalog import has_products
from app.data.settings.service import get_settings
from app.data.stock import service
from app.data.stock.ledger import balances
from app.data.stock.models import StockCount, Supply
from app.data.stock.on_hand import needed_by_other_days, sample_flags_of, serving_hubs
from app.data.stock.product_ledger import hubs_counting_products
from app.data.transfers.service import uses_transfers
from app.web.common.dependencies import Db
from app.web.common.forms import Form, PostedForm
from app.web.common.rendering import redirect, render
from app.web.stock.cells import quantity_in
from solvers import InputError

router = APIRouter(prefix="/stock")

COLUMNS: dict[str, service.Entries] = {"count": StockCount, "supply": Supply}


@router.get("")
def show_stock(request: Request, database: Db, date: Day | None = None) -> Response:
    with database.reading() as session:
        date = date or get_settings(session).today()
    return show_stock_of_day(request, date, database)


@router.get("/other")
def show_other_goods(database: Db, date: Day | None = None) -> Response:
    with database.reading() as session:
        return redirect(f"/stock/other/{date or get_settings(session).today()}")


@router.get("/other/{date}")
def show_other_goods_of_day(request: Request, date: Day, database: Db) -> Response:
    return _page(request, database, date, None)


@router.get("/{date}")
def show_stock_of_day(request: Request, date: Day, database: Db) -> Response:
    """Show the stock of products if there are any, unless all of the day's orders are for other goods."""
    with database.reading() as session:
        is_by_product = has_products(session) and hub_names(session) and goods_on(session, date).keys() != {PLAIN}
    return redirect(f"/stock/products/{date}") if is_by_product else _page(request, database, date, None)


@router.post("/{date}")
def save_stock(request: Request, date: Day, form: PostedForm, database: Db) -> Response:
    """Store only the cells that the user changed, as someone else may have changed others."""
    control, shown = "", form.first_shown
    try:
        with database.writing() as session:
            for hub, (column, table) in product(service.stock_of_day(session, date), COLUMNS.items()):
                control = f"{column}:{hub.hub}"
                stored = getattr(hub, column)
                was = shown.number(control) if shown else stored
                # A hub that was added after the page was shown has no control.
                if control in form.values and (typed := form.number(control)) != was:
                    service.change_entry(session, table, date, hub.hub, quantity_in(typed), was)
            path = _path(session)
    except ConflictError as error:
        fault = InputError(f"{error.cause}. Save again to replace it.", field=control)
        return _page(request, database, date, form.having_seen(control, stored).refused(fault))
    except InputError as error:
        return _page(request, database, date, form.refused(InputError(error.cause, field=control)))
    return redirect(f"{path}/{date}", done="saved")


def _path(session: Session) -> str:
    return "/stock/other" if has_products(session) else "/stock"


def _page(request: Request, database: Database, date: dt.date, form: Form | None) -> Response:
    with database.reading() as session:
        hubs = sorted(service.stock_of_day(session, date), key=lambda hub: sort_key(hub.name or hub.hub))
        stored = {f"{column}:{hub.hub}": getattr(hub, column) for hub in hubs for column in COLUMNS}
        form = form or Form.holding(stored).remembering()
        demand, by_product = demand_on(session, date), has_products(session)
        goods = goods_on(session, date) if by_product else {PLAIN: demand.delivery if demand else 0}
        return render(
            request,
            "stock/day.html",
            form.status,
            form=form,
            date=date,
            one_day=dt.timedelta(days=1),
            hubs=hubs,
            settings=get_settings(session),
            path=_path(session),
            has_products=by_product,
            shows_transfers=uses_transfers(session),
            delivery=goods.get(PLAIN, 0),
            without_any=hubs_counting_products(session) if lines_of(goods) else (),
            eve=balances(session, date - dt.timedelta(days=1)),
            needed_by_other_days=needed_by_other_days(session, date),
            balances=balances(session, date),
            serving=set(serving_hubs(session, sample_flags_of(session, demand))),
        )
