"""Forecast bands"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    for name in ("delivery_low", "delivery_high", "pickup_low", "pickup_high"):
        op.add_column("forecasts", sa.Column(name, sa.Double(), nullable=True))
