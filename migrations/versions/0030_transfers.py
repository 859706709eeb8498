"""Booked orders and transfers"""

import sqlalchemy as sa
from alembic import op

revision = "0030"
down_revision = "0029"

JSON, MOMENT = sa.JSON(none_as_null=True), sa.DateTime(timezone=True)
ROWS_OF_EVENT = {"INSERT": ["NEW"], "UPDATE": ["OLD", "NEW"], "DELETE": ["OLD"]}
CHECKPOINTS = ("stock_checkpoints", "product_checkpoints")


def upgrade() -> None:
    op.add_column("supplies", sa.Column("source", sa.String(), server_default="supplied", nullable=False))
    _create_transfers()
    op.create_table(
        "stock_movements",
        sa.Column("transfer_id", sa.Integer(), sa.ForeignKey("transfers.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("is_arrival", sa.Boolean(), primary_key=True),
        sa.Column("hub", sa.String(), sa.ForeignKey("hubs.id", ondelete="CASCADE"), nullable=False),
        sa.Column("date", sa.Date(), nullable=False, index=True),
        sa.Column("quantity", sa.Double(), nullable=False),
        sa.Column("items", JSON),
    )
    op.create_index("ix_stock_movements_hub_date", "stock_movements", ["hub", "date"])
    for checkpoints in CHECKPOINTS:
        _forget_on_change(checkpoints)


def _create_transfers() -> None:
    required = ("lane", "origin_name", "to", "to_name", "mode", "currency", "booked_by")
    optional = ("reference", "origin", "supplier", "week", "recorded_by", "cancelled_by")
    op.create_table(
        "transfers",
        sa.Column("id", sa.Integer(), primary_key=True),
        *(sa.Column(name, sa.String(), nullable=False) for name in required),
        *(sa.Column(name, sa.String()) for name in optional),
        sa.Column("loads", sa.Integer(), nullable=False),
        sa.Column("goods", JSON, nullable=False),
        sa.Column("received", JSON),
        sa.Column("leaves_on", sa.Date(), nullable=False, index=True),
        sa.Column("due_on", sa.Date(), nullable=False),
        sa.Column("arrives_on", sa.Date(), nullable=False, index=True),
        *(sa.Column(name, sa.Double(), nullable=False) for name in ("fare", "co2_kg")),
        sa.Column("week_index", sa.Integer()),
        *(sa.Column(name, sa.Boolean(), nullable=False) for name in ("is_sample", "is_confirmed")),
        sa.Column("booked_at", MOMENT, nullable=False),
        *(sa.Column(name, MOMENT) for name in ("recorded_at", "cancelled_at")),
        sqlite_autoincrement=True,
    )
    stands = sa.text("cancelled_at IS NULL")
    for columns in (["week", "week_index"], ["reference"]):
        name = f"ix_transfers_{'_'.join(columns)}"
        op.create_index(name, "transfers", columns, unique=True, sqlite_where=stands, postgresql_where=stands)


def _forget_on_change(checkpoints: str) -> None:
    """Create the triggers that delete a hub's `checkpoints` after the date of a movement that changes."""
    name = f"stock_movements_{checkpoints}"
    if op.get_bind().dialect.name != "sqlite":
        op.execute(
            f"CREATE TRIGGER {name} AFTER INSERT OR UPDATE OR DELETE ON stock_movements "
            f"FOR EACH ROW EXECUTE FUNCTION forget_{checkpoints}()"
        )
        return
    for event, rows in ROWS_OF_EVENT.items():
        body = " ".join(f"DELETE FROM {checkpoints} WHERE hub = {row}.hub AND date > {row}.date;" for row in rows)
        op.execute(f"CREATE TRIGGER {name}_{event.lower()} AFTER {event} ON stock_movements BEGIN {body} END")
