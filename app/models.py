"""Every table, for migrations. A new `models` module is added here."""

from app.access import models as access
from app.columns import Base
from app.demand import models as demand
from app.network import models as network
from app.planning import models as planning
from app.settings import models as settings
from app.stock import models as stock

MODULES = (access, demand, network, planning, settings, stock)
metadata = Base.metadata


def is_ours(name: str | None, kind: str, parents: object) -> bool:
    """On SQLite the tables of DBOS lie among ours, and it migrates them itself."""
    return kind != "table" or name in metadata.tables
