"""The names of the vehicles that an absence takes away"""

import sqlalchemy as sa
from alembic import op

revision = "0020"
down_revision = "0019"


def upgrade() -> None:
    op.add_column("absences", sa.Column("vehicles", sa.JSON(), nullable=True))
