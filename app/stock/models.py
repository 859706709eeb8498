import datetime as dt

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.columns import Base, Source
from app.network.models import HubRow


class StockCount(Base):
    """What a hub held when a day began."""

    __tablename__ = "stock_counts"

    hub: Mapped[str] = mapped_column(ForeignKey(HubRow.id, ondelete="CASCADE"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    quantity: Mapped[float]
    source: Mapped[Source]
