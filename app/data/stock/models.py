import datetime as dt

from sqlalchemy import ForeignKey, ForeignKeyConstraint, Index
from sqlalchemy.orm import Mapped, mapped_column

from app.core.columns import Base, Json, Source
from app.data.network.models import HubRow
from app.data.products.amounts import Amounts
from app.data.transfers.models import TransferRow


class StockCount(Base):
    """What a hub held when a day began, before its supply."""

    __tablename__ = "stock_counts"

    hub: Mapped[str] = mapped_column(ForeignKey(HubRow.id, ondelete="CASCADE"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True, index=True)
    quantity: Mapped[float]
    source: Mapped[Source]


class Supply(Base):
    """What reaches a hub on a day, before its trucks leave. It comes on top of that day's count."""

    __tablename__ = "supplies"

    hub: Mapped[str] = mapped_column(ForeignKey(HubRow.id, ondelete="CASCADE"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True, index=True)
    quantity: Mapped[float]
    source: Mapped[Source] = mapped_column(default="supplied", server_default="supplied")


class Shipment(Base):
    """What an approved plan takes from a hub, and what comes back to it. It is the sum of the plan's stops."""

    __tablename__ = "shipments"
    __table_args__ = (
        ForeignKeyConstraint(["date", "cluster"], ["approvals.date", "approvals.cluster"], ondelete="CASCADE"),
        Index(None, "hub", "date"),
    )

    date: Mapped[dt.date] = mapped_column(primary_key=True)
    cluster: Mapped[str] = mapped_column(primary_key=True)
    hub: Mapped[str] = mapped_column(ForeignKey(HubRow.id, ondelete="CASCADE"), primary_key=True)
    quantity: Mapped[float]
    """This and `returned` are the goods that name no product."""
    returned: Mapped[float] = mapped_column(default=0, server_default="0")
    items: Mapped[Amounts | None] = mapped_column(Json)
    returned_items: Mapped[Amounts | None] = mapped_column(Json)


class StockMovement(Base):
    """One end of a booked transfer: what it takes from a hub or brings to it, in the morning before the trucks load."""

    __tablename__ = "stock_movements"
    __table_args__ = (Index(None, "hub", "date"),)

    transfer_id: Mapped[int] = mapped_column(ForeignKey(TransferRow.id, ondelete="CASCADE"), primary_key=True)
    is_arrival: Mapped[bool] = mapped_column(primary_key=True)
    hub: Mapped[str] = mapped_column(ForeignKey(HubRow.id, ondelete="CASCADE"))
    date: Mapped[dt.date] = mapped_column(index=True)
    quantity: Mapped[float]
    """The goods that name no product."""
    items: Mapped[Amounts | None] = mapped_column(Json)


class StockCheckpoint(Base):
    """The stock that a hub carried into a day. It is only a cache of the four tables above.

    Triggers on those tables delete a hub's checkpoints after the date of any row that changes, even by a cascade. A
    migration that rebuilds one of the tables on SQLite must create its triggers again.
    """

    __tablename__ = "stock_checkpoints"

    hub: Mapped[str] = mapped_column(ForeignKey(HubRow.id, ondelete="CASCADE"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    counted_on: Mapped[dt.date]
    carried: Mapped[float]


class ProductEntry(Base):
    """A hub's counts and supply of products on one day. One row holds them all, so that 2,000 are read quickly."""

    __tablename__ = "product_entries"

    hub: Mapped[str] = mapped_column(ForeignKey(HubRow.id, ondelete="CASCADE"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True, index=True)
    counts: Mapped[dict[str, float] | None] = mapped_column(Json)
    """The items by product when the day began. A product that is not listed keeps its stock."""
    supply: Mapped[Amounts | None] = mapped_column(Json)


class ProductCheckpoint(Base):
    """The same cache for products. Its triggers are on `product_entries`, `shipments` and `stock_movements`."""

    __tablename__ = "product_checkpoints"

    hub: Mapped[str] = mapped_column(ForeignKey(HubRow.id, ondelete="CASCADE"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    carried: Mapped[Amounts] = mapped_column(Json)
