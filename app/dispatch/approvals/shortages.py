"""Whether the hubs hold what a plan would ship, on its own day and for the approved plans of later ones."""

import datetime as dt
from collections.abc import Iterator, Mapping

from sqlalchemy.orm import Session

from app.data.approvals.models import WHOLE_NETWORK
from app.data.network.models import HubRow
from app.data.products.amounts import PLAIN, Amounts, less, lines_of
from app.data.products.catalog import StoredCatalog
from app.data.roads.legs import listed
from app.data.stock.ledger import Account, read_accounts
from app.data.stock.models import Shipment
from app.data.stock.product_ledger import ProductAccount, read_product_accounts
from app.data.stock.shipments import shipped
from solvers import TOLERANCE, tidy


def shortages(session: Session, date: dt.date, cluster: str, goods: Mapping[str, Amounts]) -> Iterator[str]:
    """Yield a sentence for each hub that cannot ship its `goods` in place of the plans that they would replace."""
    scope = [] if cluster == WHOLE_NETWORK else [Shipment.cluster.in_((cluster, WHOLE_NETWORK))]
    replaced, accounts = shipped(session, date, *scope), read_accounts(session, date)
    of_products = read_product_accounts(session, date) if any(map(lines_of, goods.values())) else {}
    for hub, amounts in goods.items():
        if not (row := session.get(HubRow, hub)):
            continue
        before, quantity = replaced.get(hub, {}), amounts.get(PLAIN, 0)
        if quantity and hub in accounts and (why := _shortage(accounts[hub], date, quantity, before.get(PLAIN, 0))):
            yield f"It ships {quantity:,.10g} from {row.name or hub}, {why}."
        if hub in of_products and (why := _lacking_items(session, of_products[hub], date, lines_of(amounts), before)):
            yield f"It ships more from {row.name or hub} {why}."


def _lacking_items(
    session: Session, account: ProductAccount, date: dt.date, items: Amounts, replaced: Amounts
) -> str | None:
    """Return why a hub cannot ship `items` in place of `replaced`, on this day or for a later approved one."""
    today = account.balance_on(date)
    lacking = less(items, less(today.opening, less(today.approved, replaced))) if date >= account.first_count else {}
    if not (found := (date, lacking) if lacking else account.first_shortage(date, less(items, replaced))):
        return None
    catalog = StoredCatalog(session)
    names = listed([f"{catalog.name(product)} ({missing:,.10g} short)" for product, missing in found[1].items()])
    if found[0] == date:
        return f"than it now has of {names}; plan the day again"
    whom, remedy = _later_need(found[0], has_plan=bool(account.balance_on(found[0]).approved))
    return f"than {whom} can spare of {names}; {remedy}"


def _shortage(account: Account, date: dt.date, quantity: float, replaced: float) -> str | None:
    """Return why a hub cannot ship `quantity` in place of `replaced`, on this day or for a later approved one."""
    more, left = quantity - replaced, account.balance_on(date).left
    if more > left + TOLERANCE:
        return f"which now has only {max(0, tidy(left + replaced)):,.10g} for that day; plan the day again"
    # A later shortage that this plan does not deepen is not its fault.
    if more > TOLERANCE and more > (tightest := account.tightest_from(date)).left + TOLERANCE:
        whom, remedy = _later_need(tightest.date, has_plan=bool(tightest.approved))
        return f"which leaves {whom} short by {tidy(more - tightest.left):,.10g}; {remedy}"
    return None


def _later_need(date: dt.date, *, has_plan: bool) -> tuple[str, str]:
    """Return what needs a hub's goods on a later day, and what would free them."""
    if has_plan:
        return f"the approved plan of {date}", "withdraw that one or add supply"
    return f"the transfers booked for {date}", "cancel one or add supply"
