"""The grid of one hub's safety stock by product. Its cells are named `safety:ID`."""

from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from app.core.database import Database
from app.core.errors import ConflictError
from app.data.master_data import service
from app.data.master_data.search import product_names
from app.data.master_data.service import HUBS
from app.data.settings.service import get_settings
from app.data.stock.product_ledger import product_balances
from app.data.stock.service import require_unchanged
from app.web.common.dependencies import Db
from app.web.common.forms import Form, PostedForm
from app.web.common.rendering import redirect, render
from app.web.stock.cells import quantity_in
from solvers import Id, InputError

router = APIRouter(prefix="/hubs/safety-stock")

_PREFIX = "safety:"


@router.get("")
def show_safety_stock(request: Request, id: Id, database: Db) -> Response:
    return _page(request, database, id, None)


@router.post("")
def change_safety_stock(request: Request, id: Id, form: PostedForm, database: Db) -> Response:
    """Store only the cells that the user changed, as someone else may have changed others."""
    shown = form.first_shown or Form({})
    changed = [name for name in form.values if name.startswith(_PREFIX) and form.number(name) != shown.number(name)]
    with database.writing() as session:
        items: dict[str, float | None] = dict(service.get_record(session, HUBS, id).safety_stocks or {})
        try:
            for control in changed:
                product, quantity = control.removeprefix(_PREFIX), quantity_in(form.number(control))
                require_unchanged(items.get(product), shown.number(control), quantity)
                items[product] = quantity
            control = ""
            kept = {product: quantity for product, quantity in items.items() if quantity is not None}
            service.change_record(session, HUBS, id, {"safety_stocks": kept or None})
        except ConflictError as error:
            fault = InputError(f"{error.cause}. Save again to replace it.", field=control)
            form = form.having_seen(control, items.get(product)).refused(fault)
        except InputError as error:
            form = form.refused(InputError(error.cause, field=control) if control else error)
    if form.error:
        return _page(request, database, id, form)
    return redirect(f"{router.prefix}?{urlencode({'id': id})}", done="saved")


def _page(request: Request, database: Database, id: str, form: Form | None) -> Response:
    with database.reading() as session:
        hub, settings = service.get_record(session, HUBS, id), get_settings(session)
        stored = {_PREFIX + product: items for product, items in (hub.safety_stocks or {}).items()}
        form = form or Form.holding(stored).remembering()
        return render(
            request,
            "network/safety_stock.html",
            form.status,
            form=form,
            hub=hub,
            products=product_names(session),
            balance=product_balances(session, settings.today()).get(id),
            settings=settings,
            has_products=True,
        )
