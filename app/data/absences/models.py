import datetime as dt

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.core.columns import Base, Json
from app.data.network.models import TruckRow


class AbsenceRow(Base):
    __tablename__ = "absences"

    id: Mapped[str] = mapped_column(primary_key=True)
    truck: Mapped[str] = mapped_column(ForeignKey(TruckRow.id, ondelete="CASCADE"), index=True)
    count: Mapped[int | None]
    """How many trucks are absent. None means all of the type, however many there are by then."""
    vehicles: Mapped[list[str] | None] = mapped_column(Json)
    """The names or plates of the `count` vehicles, if it is known which they are."""
    date_from: Mapped[dt.date]
    date_to: Mapped[dt.date] = mapped_column(index=True)
    note: Mapped[str | None]
