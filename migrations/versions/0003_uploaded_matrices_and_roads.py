"""Uploaded matrices and roads"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "road_points",
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("server", sa.String(), nullable=False),
        sa.Column("position", sa.String(), nullable=False),
        sa.Column("metres_to_road", sa.Double(), nullable=False),
        sa.Column("fetched_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_road_points")),
        sa.UniqueConstraint("server", "position", name=op.f("uq_road_points_server_position")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "matrix_sites",
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("hub", sa.String(), nullable=True),
        sa.Column("retailer", sa.String(), nullable=True),
        sa.Column("lat", sa.Double(), nullable=True),
        sa.Column("lon", sa.Double(), nullable=True),
        sa.Column("x", sa.Double(), nullable=True),
        sa.Column("y", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["hub"], ["hubs.id"], name=op.f("fk_matrix_sites_hub"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["retailer"], ["retailers.id"], name=op.f("fk_matrix_sites_retailer"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_matrix_sites")),
        sa.UniqueConstraint("hub", name=op.f("uq_matrix_sites_hub")),
        sa.UniqueConstraint("retailer", name=op.f("uq_matrix_sites_retailer")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "road_rows",
        sa.Column("origin", sa.Integer(), nullable=False),
        sa.Column("legs", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["origin"], ["road_points.number"], name=op.f("fk_road_rows_origin"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("origin", name=op.f("pk_road_rows")),
    )
    op.create_table(
        "road_shapes",
        sa.Column("origin", sa.Integer(), nullable=False),
        sa.Column("target", sa.Integer(), nullable=False),
        sa.Column("line", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["origin"], ["road_points.number"], name=op.f("fk_road_shapes_origin"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["target"], ["road_points.number"], name=op.f("fk_road_shapes_target"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("origin", "target", name=op.f("pk_road_shapes")),
    )
    with op.batch_alter_table("road_shapes", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_road_shapes_target"), ["target"], unique=False)

    op.create_table(
        "matrix_rows",
        sa.Column("origin", sa.Integer(), nullable=False),
        sa.Column("measure", sa.String(), nullable=False),
        sa.Column("changed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("legs", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["origin"], ["matrix_sites.number"], name=op.f("fk_matrix_rows_origin"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("origin", "measure", name=op.f("pk_matrix_rows")),
    )
    with op.batch_alter_table("plans", schema=None) as batch_op:
        batch_op.add_column(sa.Column("road_legs", sa.JSON(none_as_null=True), nullable=True))

    op.add_column("run_inputs", sa.Column("gaps", sa.LargeBinary(), nullable=True))

    with op.batch_alter_table("runs", schema=None) as batch_op:
        batch_op.add_column(sa.Column("distances", sa.JSON(none_as_null=True), nullable=True))

    runs = sa.table("runs", sa.column("id"), sa.column("distances", sa.JSON))
    inputs = sa.table("run_inputs", sa.column("run_id"), sa.column("document", sa.Text))
    estimated = {"source": "estimated", "detail": "Distances are estimated from straight lines, not measured by road."}
    uploaded = {"source": "uploaded", "detail": "Distances are those of the problem's own matrix."}
    with_matrix = sa.select(inputs.c.run_id).where(inputs.c.document.contains('"distance_km":[['))
    op.execute(runs.update().values(distances=estimated))
    op.execute(runs.update().where(runs.c.id.in_(with_matrix)).values(distances=uploaded))
