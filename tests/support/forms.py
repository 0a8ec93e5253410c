"""Reading and filling in a template of gaps, as someone would in a spreadsheet."""

import io

import openpyxl


def rows_of(content):
    """The filled cells of each row of events, by column."""
    return [
        {name: cell.value for name, cell in row.items() if cell.value is not None}
        for row in _rows(openpyxl.load_workbook(io.BytesIO(content)))
    ]


def filled(content, path, **values):
    """Save it with these values typed into its yellow cells. The others stay empty."""
    book = openpyxl.load_workbook(io.BytesIO(content))
    for row in _rows(book):
        for name, cell in row.items():
            if cell.fill.fgColor.rgb == "FFFFF2CC" and name in values:
                cell.value = values[name]
    book.save(path)
    return path


def _rows(book):
    for sheet in book.worksheets[:-1]:
        header, *rows = sheet.iter_rows()
        for row in rows:
            yield {name.value: cell for name, cell in zip(header, row, strict=True)}
