"""Long polling: holds a response back until its run has ended."""

import asyncio
import time
from collections.abc import Callable
from typing import Annotated

from fastapi import Query, Request
from fastapi.concurrency import run_in_threadpool
from sqlalchemy.orm import Session

from app.core.database import Database
from app.data.plans.models import RunRow
from app.runs.planning.service import get_run

MAX_WAIT_SECONDS = 60
POLL_SECONDS = 0.2

Finder = Callable[[Session, str], RunRow]
"""Looks up the run of a day, or that of a week, and raises `NotFoundError` for an id of the other kind."""
Wait = Annotated[
    float,
    Query(
        ge=0,
        le=MAX_WAIT_SECONDS,
        allow_inf_nan=False,
        description="The most seconds to wait for the run to end. After that, the response shows its current state.",
    ),
]


async def wait_for_end(
    request: Request, database: Database, run_id: str, seconds: float, find: Finder = get_run
) -> None:
    """Wait until the run has ended, `seconds` have passed or the client has gone.

    It holds no thread or database connection between polls, so that waiting clients never crowd out others.
    """
    deadline = time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0 and not await request.is_disconnected():
        if await run_in_threadpool(_has_ended, database, run_id, find):
            return
        await asyncio.sleep(min(POLL_SECONDS, left))


def _has_ended(database: Database, run_id: str, find: Finder) -> bool:
    with database.reading() as session:
        return find(session, run_id).is_finished
