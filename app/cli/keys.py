from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from app.access.roles import Role

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

keys = typer.Typer(help="Create, list and revoke API keys.", no_args_is_help=True)


@keys.command()
def create(
    name: Annotated[str, typer.Argument(help="Who or what will use the key.")],
    role: Annotated[Role, typer.Option(help="A viewer reads; a planner or admin also writes.")],
) -> None:
    """Print a new key as the last line. It cannot be shown again."""
    from app.access.schemas import KeyRequest
    from app.access.service import create_key

    request = KeyRequest.parse({"name": name, "role": role}, "key")
    with _session() as session:
        secret = create_key(session, request)
    typer.echo(f"This {role} key is shown only once:", err=True)
    typer.echo(secret)


@keys.command("list")
def list_() -> None:
    """List the keys, without their secrets."""
    from app.access.service import list_keys

    with _session() as session:
        typer.echo(f"{'Number':<8}{'Role':<9}{'Created':<12}{'State':<9}Name")
        for key in list_keys(session):
            state = "revoked" if key.revoked_at else "active"
            typer.echo(f"{key.id:<8}{key.role:<9}{key.created_at:%Y-%m-%d}  {state:<9}{key.name}")


@keys.command()
def revoke(number: Annotated[int, typer.Argument(min=1, max=2**31 - 1, help="From `hubroute keys list`.")]) -> None:
    """Stop a key from working, at once."""
    from app.access.service import revoke_key

    with _session() as session:
        key = revoke_key(session, number)
    typer.echo(f"Key {key.id} ({key.name}) is revoked.")


@contextmanager
def _session() -> Iterator[Session]:
    from app.config import read_config
    from app.database import open_database

    with closing(open_database(read_config())) as database, database.writing() as session:
        yield session
