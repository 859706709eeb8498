"""Trips, shifts, measures and features of trucks; hours and loading time of hubs; windows and needs of retailers"""

import sqlalchemy as sa
from alembic import op

revision = "0018"
down_revision = "0017"


def upgrade() -> None:
    op.add_column("hubs", sa.Column("loading_minutes", sa.Double(), server_default="0", nullable=False))
    op.add_column("hubs", sa.Column("window", sa.JSON(), nullable=True))
    op.add_column("retailers", sa.Column("windows", sa.JSON(), nullable=True))
    op.add_column("retailers", sa.Column("requires", sa.JSON(), nullable=True))
    op.add_column("retailers", sa.Column("ready", sa.String(), nullable=True))
    op.add_column("trucks", sa.Column("max_trips", sa.Integer(), server_default="1", nullable=False))
    op.add_column("trucks", sa.Column("returns_home", sa.Boolean(), server_default=sa.false(), nullable=False))
    op.add_column("trucks", sa.Column("shift", sa.JSON(), nullable=True))
    op.add_column("trucks", sa.Column("max_shift_hours", sa.Double(), nullable=True))
    op.add_column("trucks", sa.Column("cost_per_hour", sa.Double(), server_default="0", nullable=False))
    op.add_column("trucks", sa.Column("capacities", sa.JSON(), nullable=True))
    op.add_column("trucks", sa.Column("features", sa.JSON(), nullable=True))
    op.add_column("trucks", sa.Column("vehicle_names", sa.JSON(), nullable=True))
