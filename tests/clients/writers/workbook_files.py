"""Workbooks, by xlwt, openpyxl and odfpy."""

import io

import numpy as np
import openpyxl
import xlwt
from odf import opendocument, table, text

from .common import (
    saved,
    timed,
)


def sheet_rows(signals, dt):
    columns = timed(signals, dt)
    return [["Bench 4 – über"], list(columns), *np.column_stack(list(columns.values())).tolist()]


def xls(_, signals, dt):
    workbook = xlwt.Workbook()
    sheet, notes = workbook.add_sheet("data"), workbook.add_sheet("notes")
    for row, cells in enumerate(sheet_rows(signals, dt)):
        # Enough text to fill several records of shared strings.
        notes.write(row, 0, "aé€"[row % 3] * (200 + 7 * row))
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    return saved(workbook.save), signals


def xlsx(_, signals, dt):
    workbook = openpyxl.Workbook()
    for cells in sheet_rows(signals, dt):
        workbook.active.append(cells)
    file = saved(workbook.save)
    # It keeps only 16 digits.
    rows = list(openpyxl.load_workbook(io.BytesIO(file)).active.values)[2:]
    return file, dict(zip(signals, np.array(rows)[:, 1:].T, strict=True))


def ods(_, signals, dt):
    workbook, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="data")
    for cells in sheet_rows(signals, dt):
        row = table.TableRow()
        for cell in cells:
            own = table.TableCell(
                **(
                    {"valuetype": "string"}
                    if isinstance(cell, str)
                    else {"valuetype": "float", "value": cell}
                )
            )
            own.addElement(text.P(text=str(cell)))
            row.addElement(own)
        row.addElement(table.TableCell(numbercolumnsrepeated=16000))
        sheet.addElement(row)
    sheet.addElement(table.TableRow(numberrowsrepeated=1_000_000))
    workbook.spreadsheet.addElement(sheet)
    return saved(workbook.write), signals
