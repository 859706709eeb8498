"""Reads problem, week and plan files, which are JSON in UTF-8, UTF-16 or UTF-32."""

from __future__ import annotations

import json
from collections import Counter
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from solvers.errors import InputError, explain, quoted
from solvers.plan import RouteOutline
from solvers.problem import Problem
from solvers.week import Week

MAX_FILE_BYTES = 256 * 2**20
CHUNK_BYTES = 2**20


def parse_json(content: bytes | bytearray | str) -> Any:
    """Return the data in the JSON `content`. Raises `InputError` if it is not valid, or an object repeats a key."""
    try:
        return json.loads(content, object_pairs_hook=_without_repeated_keys)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at") if error.doc.strip() else "it is empty"
        raise InputError(f"not valid JSON at line {error.lineno}, column {error.colno}: {cause}") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not UTF-8 text; save the JSON as UTF-8") from None
    except (RecursionError, ValueError):
        raise InputError("not usable JSON: it is nested too deeply or holds an endless number") from None


def read_problem(path: str | PathLike[str]) -> Problem:
    """Return the problem in the JSON file at `path`.

    Raises `InputError` if it is unreadable, too large or not valid.
    """
    data = _read_json(Path(path))
    if isinstance(data, dict) and data.get("days"):
        raise InputError("makes this a week, which solve-week plans", record="problem", field="days")
    return Problem.parse(data)


def read_week(path: str | PathLike[str]) -> Week:
    """Return the week in the JSON file at `path`. Raises `InputError` if it is unreadable, too large or not valid."""
    return Week.parse(_read_json(Path(path)))


def read_routes(path: str | PathLike[str]) -> tuple[RouteOutline, ...]:
    """Return the routes of the plan file at `path`. Raises `InputError` if it is unreadable, too large or not valid."""
    data = _read_json(Path(path))
    if not isinstance(data, dict) or "routes" not in data:
        raise InputError("is required", record="plan", field="routes")
    routes = {"routes": data["routes"]}
    try:
        return TypeAdapter(dict[str, tuple[RouteOutline, ...]]).validate_python(routes)["routes"]
    except ValidationError as error:
        raise explain(error.errors()[0], routes, "plan") from None


def _read_json(path: Path) -> Any:
    return parse_json(read_bytes(path))


def read_bytes(path: Path) -> bytearray:
    """Return the content of a file or pipe. Raises `InputError` if it is unreadable or too large."""
    content = bytearray()
    try:
        with path.open("rb") as file:
            # A pipe has no size, so the bytes are counted too. One read up to the limit would allocate all of it.
            size = path.stat().st_size
            while max(size, len(content)) <= MAX_FILE_BYTES and (chunk := file.read(CHUNK_BYTES)):
                content += chunk
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if max(size, len(content)) > MAX_FILE_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    return content


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        name = f"record {quoted(record['id'])}" if "id" in record else None
        raise InputError("is given twice", record=name, field=quoted(key))
    return record
