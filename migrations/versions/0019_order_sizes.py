"""Sizes and ready times of orders, and the settings that a sample brings"""

import sqlalchemy as sa
from alembic import op

revision = "0019"
down_revision = "0018"


def upgrade() -> None:
    for table in ("forecasts", "carried_orders"):
        op.add_column(table, sa.Column("delivery_sizes", sa.JSON(), nullable=True))
        op.add_column(table, sa.Column("pickup_sizes", sa.JSON(), nullable=True))
    op.add_column("forecasts", sa.Column("ready", sa.String(), nullable=True))
    op.create_table(
        "sample_settings",
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("value", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_sample_settings")),
    )
