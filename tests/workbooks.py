"""Spreadsheets for the tests of reading."""

import openpyxl


def workbook(path, **sheets):
    """Write each sheet's rows under its name."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
