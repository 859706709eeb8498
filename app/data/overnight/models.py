import datetime as dt

from sqlalchemy import ForeignKey, ForeignKeyConstraint, Index
from sqlalchemy.orm import Mapped, mapped_column

from app.core.columns import Base
from app.data.network.models import TruckRow
from app.data.settings.schemas import Overnight


class ChoiceRow(Base):
    """The setting `trucks_overnight` for the nights after `since` and later days, so that a change restates no past."""

    __tablename__ = "overnight_choices"

    since: Mapped[dt.date] = mapped_column(primary_key=True)
    choice: Mapped[Overnight]


class PlaceRow(Base):
    """Where one vehicle stands from a `morning` on: where an approved plan left it, or where a user says that it is.

    The rows of plans are a cache, so that no page replays years. They go with their approval.
    """

    __tablename__ = "vehicle_places"
    __table_args__ = (
        ForeignKeyConstraint(["date", "cluster"], ["approvals.date", "approvals.cluster"], ondelete="CASCADE"),
        Index(None, "date", "cluster"),
        Index(None, "vehicle", "morning", "is_corrected"),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    vehicle: Mapped[str]
    """The truck, number and name in one key, of which the distinct values can be found without reading every row."""
    truck: Mapped[str] = mapped_column(ForeignKey(TruckRow.id, ondelete="CASCADE"), index=True)
    number: Mapped[int]
    name: Mapped[str | None]
    morning: Mapped[dt.date] = mapped_column(index=True)
    hub: Mapped[str | None]
    """None means that it starts as its truck type says. The hub may have been deleted since."""
    is_corrected: Mapped[bool]
    date: Mapped[dt.date | None]
    """This and `cluster` name the approval. They are None for a correction."""
    cluster: Mapped[str | None]
