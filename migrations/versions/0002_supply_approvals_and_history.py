"""Supply, approvals and history"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "history",
        sa.Column("retailer", sa.String(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("delivery", sa.Double(), nullable=True),
        sa.Column("pickup", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["retailer"], ["retailers.id"], name=op.f("fk_history_retailer"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("retailer", "date", name=op.f("pk_history")),
    )
    op.create_table(
        "supplies",
        sa.Column("hub", sa.String(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("quantity", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["hub"], ["hubs.id"], name=op.f("fk_supplies_hub"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("hub", "date", name=op.f("pk_supplies")),
    )
    op.create_table(
        "approvals",
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("cluster", sa.String(), nullable=False),
        sa.Column("plan_id", sa.Integer(), nullable=False),
        sa.Column("approved_by", sa.String(), nullable=False),
        sa.Column("approved_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["plan_id"], ["plans.id"], name=op.f("fk_approvals_plan_id")),
        sa.PrimaryKeyConstraint("date", "cluster", name=op.f("pk_approvals")),
    )
    with op.batch_alter_table("approvals", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_approvals_plan_id"), ["plan_id"], unique=False)

    op.create_table(
        "shipments",
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("cluster", sa.String(), nullable=False),
        sa.Column("hub", sa.String(), nullable=False),
        sa.Column("quantity", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["date", "cluster"],
            ["approvals.date", "approvals.cluster"],
            name=op.f("fk_shipments_date"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(["hub"], ["hubs.id"], name=op.f("fk_shipments_hub"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("date", "cluster", "hub", name=op.f("pk_shipments")),
    )
