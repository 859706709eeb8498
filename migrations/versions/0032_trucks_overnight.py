"""Where the trucks spend the night"""

import sqlalchemy as sa
from alembic import op

revision = "0032"
down_revision = "0031"


def upgrade() -> None:
    op.create_table(
        "overnight_choices",
        sa.Column("since", sa.Date(), primary_key=True),
        sa.Column("choice", sa.String(), nullable=False),
    )
    op.create_table(
        "vehicle_places",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("vehicle", sa.String(), nullable=False),
        sa.Column("truck", sa.String(), sa.ForeignKey("trucks.id", ondelete="CASCADE"), nullable=False, index=True),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("name", sa.String()),
        sa.Column("morning", sa.Date(), nullable=False, index=True),
        sa.Column("hub", sa.String()),
        sa.Column("is_corrected", sa.Boolean(), nullable=False),
        sa.Column("date", sa.Date()),
        sa.Column("cluster", sa.String()),
        sa.ForeignKeyConstraint(["date", "cluster"], ["approvals.date", "approvals.cluster"], ondelete="CASCADE"),
    )
    for columns in (["date", "cluster"], ["vehicle", "morning", "is_corrected"]):
        op.create_index(f"ix_vehicle_places_{'_'.join(columns)}", "vehicle_places", columns)
