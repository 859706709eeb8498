"""Suppliers, lanes, and what a hub may and should hold"""

revision = "0029"
down_revision = "0028"


def upgrade() -> None:
    pass
