from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.core.columns import Base
from app.data.plans.models import PlanRow


class DriverRow(Base):
    """The driver of one route in one version of a plan. All trips of a vehicle have the same one.

    A version has a row for every route or for none. With none, it inherits the names of an earlier plan.
    """

    __tablename__ = "drivers"

    plan_id: Mapped[int] = mapped_column(ForeignKey(PlanRow.id, ondelete="CASCADE"), primary_key=True)
    route: Mapped[int] = mapped_column(primary_key=True)
    """The route's number."""
    name: Mapped[str | None]
