"""Reads uploaded files and what is said about them from a request, for both the API and the import page."""

import json
from typing import Annotated, Any, NamedTuple

from fastapi import Depends, Request
from pydantic import Field
from starlette.datastructures import UploadFile

from app.core.database import Database
from app.data.settings.schemas import Label
from app.data.spreadsheets.reading import Kind, ReadOptions
from app.data.spreadsheets.schemas import parse_matches
from app.dispatch.imports.drop import MOST_FILES, MOST_SHEETS, DroppedFile, DroppedSheet, SheetChoices, read_drop
from app.dispatch.imports.reading import Firm
from solvers import InputError, Record

_REPEATED = {
    "column": "A match by hand, as `HEADER=FIELD` or `LETTER=FIELD`. An empty field ignores the column.",
    "hub_type": "A value of a sites file's type column that means a hub.",
    "add_up": "`delivery` or `pickup`: add it up over the lines of an order, even where they repeat each other.",
    "accept": "`legs`, `units`, `positions` or `suppliers`: overrule that check, as the file is right as it stands.",
}


async def _options(request: Request) -> ReadOptions:
    query = request.query_params
    options: dict[str, Any] = {name: query[name] or None for name in query if name not in (*_REPEATED, "dry_run")}
    if "column" in query:
        options["columns"] = parse_matches(query.getlist("column"))
    if "hub_type" in query:
        options["hub_types"] = [value for value in query.getlist("hub_type") if value]
    for name in query.keys() & {"add_up", "accept"}:
        options[name] = [value for value in query.getlist(name) if value]
    return ReadOptions.parse(options, "query")


def option_parameters() -> list[dict[str, Any]]:
    """Return the OpenAPI parameters of the reading options. FastAPI cannot read their mapping from a query itself."""
    schemas = ReadOptions.model_json_schema()["properties"]
    del schemas["columns"], schemas["hub_types"]
    texts = {"type": "array", "items": {"type": "string"}}
    schemas |= {name: texts | {"description": description} for name, description in _REPEATED.items()}
    return [
        {"name": name, "in": "query", "required": False, "description": schema.get("description", ""), "schema": schema}
        for name, schema in schemas.items()
    ]


async def _content(request: Request) -> bytes:
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return await request.body()
    async with request.form(max_files=1) as form:
        if list(form) != ["file"] or not isinstance(file := form["file"], UploadFile):
            raise InputError("must be the form's only part, sent as a file; options go in the query", field="file")
        return await file.read()


class DropChoices(Record):
    """What is said about several files. All of it is optional."""

    tables: tuple[SheetChoices, ...] = Field((), max_length=MOST_SHEETS)
    expected: Kind | None = Field(None, description="What a single table is taken as, if it can be one.")
    unit: Label | None = Field(None, description="Becomes the setting `unit`, along with the import.")


class Upload(NamedTuple):
    files: list[DroppedFile]
    choices: DropChoices

    def read(self, database: Database) -> list[DroppedSheet]:
        with database.reading() as session:
            firm = Firm.of(session, self.choices.unit)
        return read_drop(self.files, self.choices.tables, firm, self.choices.expected)


async def _upload(request: Request) -> Upload:
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        raise InputError("must be a multipart form with a part `file` for each file", record="body")
    async with request.form(max_files=MOST_FILES + 1, max_fields=MOST_FILES) as form:
        parts, choices = form.getlist("file"), form.get("choices") or "{}"
        if unknown := next((name for name in form if name not in ("file", "choices")), None):
            raise InputError("is no known part; send `file` and perhaps `choices`", record="body", field=unknown)
        files = [DroppedFile(_name(part), await part.read()) for part in parts if isinstance(part, UploadFile)]
        if not 0 < len(files) == len(parts) <= MOST_FILES:
            raise InputError(f"must be 1 to {MOST_FILES} parts, each sent as a file", record="body", field="file")
        text = choices if isinstance(choices, str) else await choices.read()
    try:
        return Upload(files, DropChoices.parse(json.loads(text), "choices"))
    except (json.JSONDecodeError, UnicodeDecodeError, RecursionError):
        raise InputError("must be JSON", record="body", field="choices") from None


def _name(part: UploadFile) -> str:
    return "".join(letter for letter in (part.filename or "")[:255] if letter.isprintable()) or "file"


UploadedFiles = Annotated[Upload, Depends(_upload)]
FileBody = Annotated[bytes, Depends(_content)]
QueryOptions = Annotated[ReadOptions, Depends(_options)]
