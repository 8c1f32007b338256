"""Writes rows in each file format with libraries that the importer does not use, and reads them."""

import csv
import io
from datetime import date, datetime

import xlsxwriter
import xlwt
from odf import opendocument, table, teletype, text

from fleet.importing import ImportSummary, Profile
from fleet.importing.checking.rows import check_tables
from fleet.importing.reading.files import read_file, tables_of


def as_text(rows, delimiter=",", ending="\n", encoding="utf-8"):
    out = io.StringIO(newline="")
    for row in rows:
        # With both characters as its line ending, the writer quotes cells that hold either.
        line = io.StringIO(newline="")
        csv.writer(line, delimiter=delimiter).writerow(row)
        out.write(line.getvalue().removesuffix("\r\n") + ending)
    return out.getvalue().encode(encoding)


def as_xlsx(rows, from_1904=False):
    out = io.BytesIO()
    options = {"default_date_format": "yyyy-mm-dd hh:mm", "in_memory": True, "date_1904": from_1904}
    with xlsxwriter.Workbook(out, options) as book:
        sheet = book.add_worksheet()
        for row, column, cell in _cells(rows):
            (sheet.write_string if isinstance(cell, str) else sheet.write)(row, column, cell)
    return out.getvalue()


def as_xls(rows, from_1904=False):
    out, book = io.BytesIO(), xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet, dated = book.add_sheet("Log"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for row, column, cell in _cells(rows):
        sheet.write(row, column, cell, *([dated] if isinstance(cell, date) else []))
    book.save(out)
    return out.getvalue()


def as_ods(rows):
    out, book = io.BytesIO(), opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet := table.Table(name="Log"))
    for cells in rows:
        sheet.addElement(row := table.TableRow())
        for cell in cells or [""]:
            row.addElement(_ods_cell(cell))
    book.write(out)
    return out.getvalue()


def _ods_cell(cell):
    if isinstance(cell, date | datetime):
        return table.TableCell(valuetype="date", datevalue=cell.isoformat())
    if not isinstance(cell, str):
        return table.TableCell(valuetype="float", value=cell)
    if not cell:
        return table.TableCell()
    element = table.TableCell(valuetype="string")
    for line in cell.split("\n"):
        element.addElement(paragraph := text.P())
        teletype.addTextToElement(paragraph, line)
    return element


def _cells(rows):
    return (
        (row, column, cell)
        for row, cells in enumerate(rows)
        for column, cell in enumerate(cells)
        if cell != ""
    )


def read_back(path, profile=None, date_order=""):
    """The values of every row, which must all be good. `date_order` is the depot's."""
    (source,) = read_file(path, str(path), profile := profile or Profile())
    tables = tables_of(source, profile, ImportSummary())
    checked = check_tables(tables, lambda vehicles: {date_order})
    assert not any(one.problems or one.table.broken for one in checked), checked
    return [one.values(index) for one in checked for index in range(len(one))]
