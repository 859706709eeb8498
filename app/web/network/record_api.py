"""The API routes that each kind of master data has."""

from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Response

from app.core.lists import parse_list
from app.core.paging import Page
from app.core.upserts import Upserted
from app.data.master_data import service
from app.data.master_data.bulk import upsert_records
from app.data.master_data.replacing import with_unsent_fields
from app.data.master_data.service import Kind
from app.web.common.bodies import JsonBody
from app.web.common.dependencies import Db
from app.web.common.openapi import takes
from solvers import Id, InputError, quoted


def record_routes(kind: Kind[Any], example_id: str, example: dict[str, Any]) -> APIRouter:
    """Return the routes that list, add or replace, read and delete the records of `kind`."""
    noun, record_type = kind.noun, kind.record
    routes = APIRouter(prefix=f"/{noun}s", tags=[f"{noun.title()}s"])
    # `path` lets an id hold slashes.
    one = "/{id:path}"
    path_id = Path(description="Your own id, percent-encoded.", openapi_examples={example_id: {"value": example_id}})

    @routes.get("", name=f"list_{noun}s", response_model=Page[record_type])  # type: ignore[valid-type]
    def list_records(paging: Annotated[kind.filter, Query()], database: Db) -> Any:  # type: ignore[name-defined]
        """Returns the records in the order of their ids, or in the dictionary order of the field named by `sort`.

        The search `q` ignores case and accents.
        """
        with database.reading() as session:
            return service.list_records(session, kind, paging)

    many = takes(list[record_type], {"Many at once": [{"id": f"{example_id}-b"} | example]})  # type: ignore[valid-type]

    @routes.post("", name=f"upsert_{noun}s", openapi_extra=many)
    def upsert(body: JsonBody, database: Db) -> Upserted:
        """Adds or replaces each record of the list, as `PUT` does. Records that are not in the list stay.

        If one record is refused, none is stored.
        """
        records = parse_list(body, record_type, kind.limit, name=f"{noun}s", noun=noun)
        with database.writing() as session:
            return upsert_records(session, kind, with_unsent_fields(session, kind, records, body))

    @routes.put(
        one,
        name=f"put_{noun}",
        response_model=record_type,
        responses={201: {"model": record_type, "description": "Created"}},
        openapi_extra=takes(record_type, {example_id: example}, optional_field="id"),
    )
    def put_record(id: Annotated[Id, path_id], body: JsonBody, response: Response, database: Db) -> Any:
        """Adds the record (201) or replaces it (200): a field that is left out goes back to its default.

        The fields that release 1.0.0 did not have, such as shifts and features, stay unless they are sent.
        Null resets them.
        """
        if isinstance(body, dict):
            if body.get("id") not in (None, id):
                raise InputError(f"differs in the body: {quoted(body['id'])}", record=kind.named(id), field="id")
            body = body | {"id": id}
        record = record_type.parse(body, kind.named(id))
        with database.writing() as session:
            (record,) = with_unsent_fields(session, kind, [record], [body])
            response.status_code = 201 if service.save_record(session, kind, record) else 200
            return service.get_record(session, kind, id)

    @routes.get(one, name=f"get_{noun}", response_model=record_type)
    def get_record(id: Annotated[Id, path_id], database: Db) -> Any:
        with database.reading() as session:
            return service.get_record(session, kind, id)

    @routes.delete(one, name=f"delete_{noun}", status_code=204)
    def delete_record(id: Annotated[Id, path_id], database: Db) -> None:
        """Deletes the record with its orders, stock counts or lanes. To keep those, set `"active": false` instead.

        Existing plans never change. A product that orders or stock name, or that is all a supplier supplies, cannot be
        deleted (409). Any other leaves the suppliers' lists and the hubs' safety stocks.
        """
        with database.writing() as session:
            service.delete_record(session, kind, id)

    return routes
