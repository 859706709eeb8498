import datetime as dt

from sqlalchemy import ForeignKey, ForeignKeyConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.core.columns import Base, Json
from app.data.network.models import RetailerRow


class CarryOverRow(Base):
    """A user's decision to carry the unserved orders of a day and cluster into `to_date`.

    It outlives the plan's approval, so that users can be told that the carry-over has lapsed.
    """

    __tablename__ = "carry_overs"

    date: Mapped[dt.date] = mapped_column(primary_key=True)
    cluster: Mapped[str] = mapped_column(primary_key=True)
    to_date: Mapped[dt.date]
    plan_id: Mapped[int] = mapped_column(ForeignKey("plans.id", ondelete="CASCADE"))
    carried_by: Mapped[str]
    carried_at: Mapped[dt.datetime]


class CarriedRow(Base):
    """A backorder: what a retailer is still owed of one day's order.

    It is deleted with the approval of the plan that left it unserved.
    """

    __tablename__ = "carried_orders"
    __table_args__ = (
        ForeignKeyConstraint(["from_date", "cluster"], ["approvals.date", "approvals.cluster"], ondelete="CASCADE"),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    from_date: Mapped[dt.date] = mapped_column(index=True)
    cluster: Mapped[str]
    date: Mapped[dt.date] = mapped_column(index=True)
    retailer: Mapped[str] = mapped_column(ForeignKey(RetailerRow.id, ondelete="CASCADE"), index=True)
    delivery: Mapped[float]
    pickup: Mapped[float]
    delivery_sizes: Mapped[dict[str, float] | None] = mapped_column(Json)
    pickup_sizes: Mapped[dict[str, float] | None] = mapped_column(Json)
    ordered_for: Mapped[dt.date]
    rest_of: Mapped[int | None] = mapped_column(ForeignKey("carried_orders.id", ondelete="CASCADE"), index=True)
    """The backorder that had carried this order into `from_date`, if any. Deleting that row deletes this one."""
