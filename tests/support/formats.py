"""Tables written in each binary format that the file reader takes."""

import io
import zipfile
from datetime import datetime

import openpyxl
import xlwt
from arro3.core import Array, DataType, RecordBatch
from arro3.io import write_parquet
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, text in parts.items():
            archive.writestr(zipfile.ZipInfo(name), text, method)
    return content.getvalue()


def parquet(columns, **options):
    """A column is an Arrow array, or a list of texts."""
    arrays = {
        name: each if isinstance(each, Array) else Array(each, DataType.string())
        for name, each in columns.items()
    }
    content = io.BytesIO()
    write_parquet(RecordBatch.from_pydict(arrays), content, **options)
    return content.getvalue()


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def xlsx(rows, edit=lambda sheet: None, **more_sheets):
    book = openpyxl.Workbook()
    for sheet, each in [
        (book.active, rows),
        *((book.create_sheet(k), v) for k, v in more_sheets.items()),
    ]:
        for row in each:
            sheet.append(row)
    edit(book.active)
    return saved(book)


def xls(rows):
    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("Hoja1"), xlwt.easyxf(num_format_str="dd/mm/yyyy hh:mm")
    for number, row in enumerate(rows):
        for at, value in enumerate(row):
            if value == "#N/A!":
                sheet.row(number).set_cell_error(at, value)
            elif isinstance(value, tuple):
                sheet.write(number, at, value[0], xlwt.easyxf(num_format_str="0.0%"))
            else:
                sheet.write(number, at, value, *[dated][: isinstance(value, datetime)])
    return saved(book)


def ods(rows):
    def cell(value):
        if isinstance(value, bool):
            return TableCell(valuetype="boolean", booleanvalue=str(value).lower())
        if isinstance(value, datetime):
            return TableCell(valuetype="date", datevalue=value.isoformat())
        if isinstance(value, tuple):
            return TableCell(valuetype="percentage", value=value[0])
        if not isinstance(value, str):
            return TableCell(valuetype="float", value=repr(value))
        made = TableCell(valuetype="string")
        made.addElement(P(text=value))
        return made

    book, table = OpenDocumentSpreadsheet(), Table(name="Foglio1")
    for row in rows:
        table.addElement(line := TableRow())
        for value in row:
            line.addElement(cell(value))
    book.spreadsheet.addElement(table)
    return saved(book)


def raw_ods(*sheets):
    """Each sheet is the XML of its rows, for what only other programs write."""
    tables = "".join(
        f'<table:table table:name="S{number}">{rows}</table:table>'
        for number, rows in enumerate(sheets)
    )
    content = f"<office:document-content>{tables}</office:document-content>"
    return zipped({"content.xml": content, "META-INF/manifest.xml": "<manifest/>"})


def ods_cell(text=None, attributes='office:value-type="string"'):
    shown = "" if text is None else f"<text:p>{text}</text:p>"
    return f"<table:table-cell {attributes}>{shown}</table:table-cell>"


def ods_row(*cells, times=1):
    """A cell is its XML, or plain text."""
    inner = "".join(each if each.startswith("<") else ods_cell(each) for each in cells)
    return f'<table:table-row table:number-rows-repeated="{times}">{inner}</table:table-row>'


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edited(content, old, new):
    """The zip file with a piece of its parts replaced."""
    parts = parts_of(content)
    assert any(old in each for each in parts.values())
    return zipped({name: each.replace(old, new) for name, each in parts.items()})
