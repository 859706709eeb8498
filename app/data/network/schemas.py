"""The solvers' records as they are stored. What the API returns for one can be sent back unchanged."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field, model_validator

from solvers import ALSO_AS_FLOAT, Amount, Depot, InputError, Items, Shop, Text, Truck

HIGHEST_PRIORITY = 9

STOCK_FIELDS = ("stock", "stocks")
"""The fields of a hub's record that are stored as dated counts, and not with the hub."""

Active = Annotated[bool, Field(strict=True, description="False keeps the record, but leaves it out of new plans.")]


class HubRecord(Depot):
    """A hub, where routes start and end."""

    stock: Amount | None = Field(
        None,
        description="Today's opening stock. Sending a new value records a count; leaving it out, or sending back the "
        "value you read, changes nothing. A hub that was never counted has unlimited stock.",
    )
    stocks: Items | None = Field(
        None,
        exclude_if=lambda value: value is None,
        description="The same for products, as items by product id. A product that is not listed has none. `stock` "
        "is then about the goods of orders that name no product.",
    )
    storage: Amount | None = Field(
        None, description="For plans of a week: the most load that it holds, after the morning's arrivals."
    )
    safety_stock: Amount | None = Field(
        None, description="For plans of a week: what should be left each evening, of goods that name no product."
    )
    safety_stocks: Items | None = Field(None, description="The same for products, as items by product id.")
    active: Active = True


class RetailerRecord(Shop):
    """A shop. Its quantities come from its orders."""

    priority: Annotated[int, Field(strict=True, ge=0, le=HIGHEST_PRIORITY), ALSO_AS_FLOAT] = Field(
        0,
        description="Retailers with a higher priority are served first when not all can be served and the `shortage` "
        "policy is `priority`.",
    )
    note: Text | None = Field(None, description="For the driver, at every visit.")
    active: Active = True

    @model_validator(mode="before")
    @classmethod
    def _without_quantities(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        quantities = ("delivery", "pickup")
        for field in quantities:
            if data.get(field) is not None:
                raise InputError("belongs in an order, not in the retailer", field=field)
        return {name: value for name, value in data.items() if name not in quantities}


class TruckRecord(Truck):
    """A type of truck, of which there are `count`.

    The default rates are the paper's, far below a real truck's: send your own.
    """

    active: Active = True


def window_fields(spans: Sequence[Any]) -> dict[str, Any]:
    """Return a retailer's `window` and `windows` for its opening hours. At most one of the two is set."""
    return {"window": spans[0] if len(spans) == 1 else None, "windows": spans if len(spans) > 1 else None}
