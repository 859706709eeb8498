from typing import Any

from sqlalchemy.orm import Mapped, mapped_column

from app.core.columns import Base, Json


class Setting(Base):
    """One field that a user has set. The others follow their defaults, so a new setting needs no migration."""

    __tablename__ = "settings"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[Any] = mapped_column(Json, nullable=True)


class SampleSetting(Base):
    """One field that the loaded sample would like, such as its unit. It never applies to a user's own data."""

    __tablename__ = "sample_settings"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[Any] = mapped_column(Json, nullable=False)
