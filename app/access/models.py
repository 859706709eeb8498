import datetime as dt

from sqlalchemy import Enum
from sqlalchemy.orm import Mapped, mapped_column

from app.access.roles import Role
from app.columns import Base
from app.dates import now


class ApiKey(Base):
    __tablename__ = "api_keys"

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    role: Mapped[Role] = mapped_column(Enum(Role, native_enum=False, length=20))
    digest: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[dt.datetime] = mapped_column(default=now)
    revoked_at: Mapped[dt.datetime | None]
