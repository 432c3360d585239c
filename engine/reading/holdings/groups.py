"""The columns of text that sort a file's holdings into groups."""

from engine.reading.cells.dates import date_parts
from engine.reading.holdings.table import HoldingsTable, filled

_NO_GROUPS = ("ticker", "name", "isin", "code", "maturity", "expiry")


def groups_of(table: HoldingsTable, rows: list[int]) -> list[dict[str, str]]:
    """Return each row's cells by heading: sector, country, and any other text that some `rows` share and not all."""
    sector, naming = table.column("sector"), set(map(table.column, _NO_GROUPS))
    columns = {}
    for cells in sorted(table.labels, key=lambda cells: cells is not sector):
        if not table.labels[cells] or cells in naming or cells.is_numeric:
            continue
        every = filled(cells)
        texts = [every[at] for at in rows]
        given = [text for text in texts if text]
        divides = len(set(texts)) > 1 and len(set(given)) < len(given)
        if given and (cells is sector or cells is table.column("country") or (divides and not date_parts(given[0]))):
            columns[table.headings[cells.column] or table.labels[cells]] = texts
    return [{label: texts[at] for label, texts in columns.items() if texts[at]} for at in range(len(rows))]
