import csv
import io

from python_calamine import CalamineWorkbook


def sheets_of(content):
    """The rows of each sheet, by its name."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def rows_of(content):
    """Of a CSV file, each by its header."""
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
