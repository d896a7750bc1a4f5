"""The sheets of an xlsx workbook, as rows of cells."""

import io
import re
import warnings
import zipfile
from typing import Any

from explicit import InputError

from .cells import Cell, Row, clean, require_few_cells

MAX_UNPACKED_MB = 200


def read_sheets(data: bytes) -> dict[str, list[Row]]:
    try:
        _check_archive(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and charts, which are not read.
            return _read(data)
    except InputError:
        raise
    except Exception as error:  # Damage surfaces as any error of the zip and XML parsers.
        raise InputError(
            f"the workbook is damaged ({error}). Save it again as xlsx or CSV."
        ) from None


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    if sum(member.file_size for member in members) > MAX_UNPACKED_MB * 1e6:
        raise InputError(
            f"it unpacks to more than {MAX_UNPACKED_MB} MB. Save the curve's sheet alone."
        )
    if not any(re.fullmatch(r"xl/workbook\d*\.xml", member.filename) for member in members):
        raise InputError(
            "this is a zip archive but no xlsx workbook. Unpack it, or save it as xlsx or CSV."
        )


def _read(data: bytes) -> dict[str, list[Row]]:
    import openpyxl  # Slow to import, and most files are text.

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheets: dict[str, list[Row]] = {}
    count = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut rows off.
        rows = sheets[sheet.title] = []
        for line, stored in enumerate(sheet.iter_rows(), 1):
            count += max(len(stored), 1)
            require_few_cells(count)
            cells = [_content(cell) for cell in stored]
            if any(cell != "" for cell in cells):
                rows.append(Row(line, cells))
    return sheets


def _content(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else clean(str(value))
    # A cell that shows 5% stores 0.05, whatever its heading says. A quoted % is only a label.
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return f"{100 * value:.15e}%"
    return float(value)
