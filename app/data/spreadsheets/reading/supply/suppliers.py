"""Rows of suppliers, each of which may be repeated for every product that it supplies."""

from collections import defaultdict

from app.data.spreadsheets.reading.body import Body
from app.data.spreadsheets.reading.master.records import as_rows, check_count, read_record_columns
from app.data.spreadsheets.reading.master.repeated_sites import store_sites
from app.data.spreadsheets.reading.master.site_rows import SiteLayout, add_places
from app.data.spreadsheets.reading.types import ReadOptions, Table


def read_suppliers(body: Body, fields: dict[str, int], layout: SiteLayout, options: ReadOptions, table: Table) -> None:
    columns = read_record_columns(body, fields, options, table)
    check_count(len(set(columns["id"])), table)
    add_places(body, fields, layout, columns, table)
    rows, products = as_rows(columns, table), defaultdict[object, list[str]](list)
    for row in rows:
        if isinstance(named := row.get("products"), list):
            row["products"] = products[row.get("id")]
            row["products"] += named
    store_sites(rows, table, are_lines=False)
