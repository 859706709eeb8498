"""Idempotency keys: a caller who repeats a key gets the run that its first request made."""

import hashlib
from dataclasses import dataclass

from pydantic import BaseModel
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.errors import ConflictError
from app.data.plans.models import RunRow
from solvers import quoted


@dataclass(frozen=True)
class KeyedRequest:
    """One request that makes runs. `target` tells apart the routes and runs to which the same body can be sent."""

    requested_by: str
    key: str | None
    request: BaseModel
    target: str = ""

    def earlier(self, session: Session) -> RunRow | None:
        """Return the run that this key has made before, or None.

        Raises `ConflictError` if the key came with another request.
        """
        if self.key is None:
            return None
        run = session.scalar(select(RunRow).filter_by(requested_by=self.requested_by, idempotency_key=self.key))
        if run and run.request_digest != self._digest():
            cause = f"{quoted(self.key)} was already used for another request"
            noun = "week" if run.is_week else "run"
            raise ConflictError(cause, record=f"{noun} {quoted(run.id)}", field="Idempotency-Key")
        return run

    def mark(self, run: RunRow) -> None:
        """Store the key with `run`. Of several runs that one request makes, only one can have it."""
        if self.key is not None:
            run.idempotency_key, run.request_digest = self.key, self._digest()

    def _digest(self) -> str:
        """Return a hash that is equal for requests that mean the same, however their JSON is laid out."""
        return hashlib.sha256(
            f"{self.target}{self.request.model_dump_json(exclude_defaults=True)}".encode()
        ).hexdigest()
