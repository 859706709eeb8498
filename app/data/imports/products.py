"""The products that the cells of a table name."""

from dataclasses import replace

from sqlalchemy.orm import Session

from app.data.imports.draft import Draft
from app.data.imports.names import Directory, stored_entries
from app.data.master_data.service import PRODUCTS
from app.data.products.amounts import PLAIN
from app.data.spreadsheets.reading import Notice


class ProductDirectory(Directory):
    """Looks up stored products by id or name."""

    def __init__(self, session: Session) -> None:
        super().__init__(stored_entries(session, PRODUCTS), PRODUCTS.noun)

    def explain(self, text: str) -> str:
        if self.by_id:
            return super().explain(text)
        return "no product is stored yet; import your products first or, if all goods are alike, ignore this column"

    def lines(self, draft: Draft, indices: list[int]) -> dict[str, int] | None:
        """Return which of the table's rows at `indices` gives each product, or None after recording a fault.

        A row without a product is under `PLAIN`.
        """
        rows, found = draft.table.rows, dict[str, int]()
        for index in indices:
            id = self.resolve(draft, index, "product") if "product" in rows[index] else PLAIN
            if id and (first := found.setdefault(id, index)) != index:
                field = next((each for each in ("product", "retailer", "hub") if each in rows[index]), "reference")
                draft.refuse(index, field, f"is about the same goods as row {draft.table.row_numbers[first]}")
        return found if len(found) == len(indices) else None


def resolve_supplied_products(session: Session, draft: Draft) -> None:
    """Give `draft` a table of suppliers whose `products` are stored ids. A name that means none is a fault."""
    products, rows = ProductDirectory(session), [dict(row) for row in draft.table.rows]
    if not products.by_id and any(set(row.get("products", ())) - {PLAIN} for row in rows):
        draft.warnings.append(Notice("the column of products is not used, as no product is stored", field="products"))
    for index, row in enumerate(rows):
        ids = {name: name if name == PLAIN else products.id_of(name) for name in row.get("products", ())}
        for name in (name for name, id in ids.items() if id is None and products.by_id):
            draft.refuse(index, "products", products.explain(name))
        if ids:
            row["products"] = list(ids.values()) if all(ids.values()) else None
    draft.table = replace(draft.table, rows=rows)
