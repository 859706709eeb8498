"""Distance and time matrices."""

from collections.abc import Iterable
from dataclasses import asdict
from functools import partial

from sqlalchemy.orm import Session

from app.network.service import HUBS, RETAILERS
from app.roads.models import Measure
from app.roads.uploaded import SiteKey, preview_matrix, store_matrix
from app.tables.reading import Notice
from app.tables.storing.draft import Draft
from app.tables.storing.names import Directory, stored_entries
from solvers import InputError
from solvers.errors import quoted


def draft_matrix(measure: Measure, session: Session, draft: Draft) -> None:
    table, matrix = draft.table, draft.table.matrix
    if matrix is None:
        return
    entries = stored_entries(session, HUBS, RETAILERS)
    directory = Directory(entries, "hub or retailer")
    letters = {column.header: column.letter for column in table.columns}
    first_letter = table.columns[0].letter if table.columns else None
    rows = [Notice("", row, first_letter) for row in table.row_numbers]
    columns = [Notice("", table.header_row, letters.get(label)) for label in matrix.targets]
    origins = _sites(draft, directory, zip(matrix.origins, rows, strict=True))
    targets = _sites(draft, directory, zip(matrix.targets, columns, strict=True))
    if not draft.is_sound:
        return
    try:
        draft.counts.update(asdict(preview_matrix(session, measure, origins, targets, matrix.values)))
    except InputError as error:
        draft.faults.append(Notice(str(error)))
    draft.writes.append(partial(store_matrix, session, measure, origins, targets, matrix.values))

    covered = {*origins, *targets}
    if absent := [entry for entry in entries if not entry.is_sample and entry[:2] not in covered]:
        more = f" and {len(absent) - 1:,} more of your sites" if absent[1:] else ""
        draft.warnings.append(Notice(f"this matrix leaves out {quoted(absent[0].name or absent[0].id)}{more}"))


def _sites(draft: Draft, directory: Directory, labels: Iterable[tuple[str, Notice]]) -> list[SiteKey]:
    sites: dict[SiteKey, str] = {}
    for label, cell in labels:
        # The reader has reported a label that it left empty.
        if not label:
            continue
        if len(found := directory.find(label)) != 1:
            draft.faults.append(cell._replace(message=directory.explain(label)))
            continue
        key: SiteKey = ("hub" if found[0].noun == "hub" else "retailer", found[0].id)
        if key in sites:
            draft.faults.append(cell._replace(message=f"{quoted(label)} is the same site as {quoted(sites[key])}"))
        sites.setdefault(key, label)
    return list(sites)
