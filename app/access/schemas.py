from dataclasses import dataclass

from app.access.roles import Role
from solvers.fields import Id, Record


class KeyRequest(Record):
    name: Id
    role: Role


@dataclass(frozen=True)
class Caller:
    """Who makes a request. The name outlasts a key: its replacement can carry the same one."""

    name: str
    role: Role
