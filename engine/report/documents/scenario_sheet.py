"""A table of scenarios as an Excel workbook."""

import io

import pandas as pd
import xlsxwriter


def scenario_workbook(table: pd.DataFrame) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Scenarios")
        heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "bottom"})
        for column, (title, cells) in enumerate(table.items()):
            sheet.write_string(0, column, str(title), heading)
            sheet.set_column(column, column, 44 if column < 2 else 16)
            for row, cell in enumerate(cells, 1):
                if isinstance(cell, str):
                    sheet.write_string(row, column, cell)
                elif not pd.isna(cell):
                    sheet.write_number(row, column, cell)
        sheet.freeze_panes(1, 1)
    return content.getvalue()
