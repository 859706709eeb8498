import datetime as dt

from sqlalchemy import ForeignKey, Index, text
from sqlalchemy.orm import Mapped, mapped_column

from app.core.columns import Base, Json, Source
from app.data.network.models import RetailerRow

_IS_SAMPLE = text("source = 'sample'")


class ForecastRow(Base):
    __tablename__ = "forecasts"
    __table_args__ = (Index("ix_forecasts_of_sample", "date", sqlite_where=_IS_SAMPLE, postgresql_where=_IS_SAMPLE),)

    date: Mapped[dt.date] = mapped_column(primary_key=True)
    retailer: Mapped[str] = mapped_column(ForeignKey(RetailerRow.id, ondelete="CASCADE"), primary_key=True, index=True)
    delivery: Mapped[float]
    pickup: Mapped[float]
    delivery_sizes: Mapped[dict[str, float] | None] = mapped_column(Json)
    pickup_sizes: Mapped[dict[str, float] | None] = mapped_column(Json)
    ready: Mapped[str | None]
    source: Mapped[Source]
    delivery_low: Mapped[float | None]
    """This and the next three columns are the forecast's bands. They apply only while `source` is `computed`."""
    delivery_high: Mapped[float | None]
    pickup_low: Mapped[float | None]
    pickup_high: Mapped[float | None]
