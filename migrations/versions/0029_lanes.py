"""Suppliers, lanes, and what a hub may and should hold"""

import sqlalchemy as sa
from alembic import op

revision = "0029"
down_revision = "0028"


def upgrade() -> None:
    op.add_column("hubs", sa.Column("storage", sa.Double(), nullable=True))
    op.add_column("hubs", sa.Column("safety_stock", sa.Double(), nullable=True))
    op.add_column("hubs", sa.Column("safety_stocks", sa.JSON(none_as_null=True), nullable=True))
    op.create_table(
        "suppliers",
        sa.Column("id", sa.String(), primary_key=True),
        sa.Column("name", sa.String(), nullable=True),
        sa.Column("address", sa.String(), nullable=True),
        sa.Column("phone", sa.String(), nullable=True),
        sa.Column("lat", sa.Double(), nullable=True),
        sa.Column("lon", sa.Double(), nullable=True),
        sa.Column("x", sa.Double(), nullable=True),
        sa.Column("y", sa.Double(), nullable=True),
        sa.Column("products", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("active", sa.Boolean(), nullable=False),
        sa.Column("is_sample", sa.Boolean(), nullable=False),
        sa.Column("is_edited", sa.Boolean(), nullable=False),
    )
    op.create_table(
        "lanes",
        sa.Column("id", sa.String(), primary_key=True),
        sa.Column("name", sa.String(), nullable=True),
        sa.Column("origin", sa.String(), sa.ForeignKey("hubs.id", ondelete="CASCADE"), nullable=True, index=True),
        sa.Column(
            "supplier", sa.String(), sa.ForeignKey("suppliers.id", ondelete="CASCADE"), nullable=True, index=True
        ),
        sa.Column("to", sa.String(), sa.ForeignKey("hubs.id", ondelete="CASCADE"), nullable=False, index=True),
        sa.Column("mode", sa.String(), nullable=False),
        sa.Column("capacity", sa.Double(), nullable=False),
        sa.Column("cost", sa.Double(), nullable=False),
        sa.Column("cost_per_unit", sa.Double(), nullable=False),
        sa.Column("co2_kg", sa.Double(), nullable=False),
        sa.Column("days", sa.Integer(), nullable=False),
        sa.Column("max_loads", sa.Integer(), nullable=True),
        sa.Column("weekdays", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("active", sa.Boolean(), nullable=False),
        sa.Column("is_sample", sa.Boolean(), nullable=False),
        sa.Column("is_edited", sa.Boolean(), nullable=False),
    )
