"""Plans of several days"""

import sqlalchemy as sa
from alembic import op

revision = "0031"
down_revision = "0030"

JSON = sa.JSON(none_as_null=True)


def upgrade() -> None:
    op.add_column("runs", sa.Column("is_week", sa.Boolean(), server_default=sa.false(), nullable=False))
    op.create_table(
        "weeks",
        sa.Column("id", sa.String(), sa.ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("date", sa.Date(), index=True),
        sa.Column("last_date", sa.Date(), index=True),
        sa.Column("hub_names", JSON, nullable=False),
        sa.Column("suppliers", JSON, nullable=False),
        sa.Column("known_bookings", JSON, nullable=False),
        sa.Column("outcome", sa.Text()),
        sa.Column("plan_status", sa.String()),
        sa.Column("totals", JSON),
        sa.Column("transfers", JSON),
    )
    op.create_table(
        "week_days",
        sa.Column("week_id", sa.String(), sa.ForeignKey("weeks.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("number", sa.Integer(), primary_key=True),
        sa.Column("basis", sa.String(), nullable=False),
        sa.Column("approved_clusters", JSON, nullable=False),
        sa.Column("notes", JSON, nullable=False),
        sa.Column("backordered", JSON),
        sa.Column("firm_orders", JSON),
        sa.Column("road_legs", JSON),
        sa.Column("run_id", sa.String(), sa.ForeignKey("runs.id", ondelete="SET NULL"), index=True),
    )
    op.add_column("schedules", sa.Column("days", sa.Integer(), server_default="1", nullable=False))
    with op.batch_alter_table("schedule_firings") as firings:
        firings.add_column(sa.Column("week_id", sa.String()))
        firings.create_index("ix_schedule_firings_week_id", ["week_id"])
        firings.create_foreign_key("fk_schedule_firings_week_id", "weeks", ["week_id"], ["id"], ondelete="SET NULL")
