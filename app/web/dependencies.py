from typing import Annotated

from fastapi import Depends, Request

from app.database import Database


async def _database(request: Request) -> Database:
    database: Database = request.app.state.database
    return database


Db = Annotated[Database, Depends(_database)]
"""A route opens its own transaction on this, so that it has committed before the answer is sent."""
