"""From a file's bytes to a table."""

from app.tables.reading.types import Kind, ReadOptions, Table


def read_table(content: bytes, kind: Kind, options: ReadOptions | None = None) -> Table:
    """Faults and open questions are returned in the table. Raises `InputError` only for an unreadable file."""
    raise NotImplementedError
