"""`stressboard holdings`"""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from engine.cli.inputs import AsJson, choice, day
from engine.cli.output import print_either
from engine.desk.books.source import Source
from engine.desk.books.statements import statement_in
from engine.report.topics import statement as words


def holdings(
    file: Annotated[Path, typer.Argument(help="A custodian's, broker's or fund's file, or our own.")],
    as_of: Annotated[
        datetime | None, typer.Option(formats=["%Y-%m-%d"], help="The day of the bonds' prices; else the file's.")
    ] = None,
    columns: Annotated[str | None, typer.Option(help='What headings mean, as in "value=Bestand;ticker=Kz".')] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet to read.")] = None,
    table: Annotated[str | None, typer.Option(help="Of several tables in the file, its number, or all.")] = None,
    amounts: Annotated[str | None, choice("amounts", "What the file holds")] = None,
    amount_column: Annotated[str | None, typer.Option(help="The column that holds the positions.")] = None,
    currencies: Annotated[str | None, choice("currencies", "For several currencies")] = None,
    dates: Annotated[str | None, choice("dates", "How dates are written")] = None,
    decimal: Annotated[str | None, choice("decimal", "The decimal mark")] = None,
    encoding: Annotated[str | None, typer.Option(help="The encoding of a text file, such as cp1252.")] = None,
    scale: Annotated[str | None, choice("scale", "What the values are in")] = None,
    as_json: AsJson = False,
) -> None:
    """Show what a file of positions holds, without any prices."""
    said = {"columns": columns, "sheet": sheet, "table": table, "amounts": amounts, "amount_column": amount_column}
    said |= {"currencies": currencies, "dates": dates, "decimal": decimal, "encoding": encoding, "scale": scale}
    statement = statement_in(Source(said=said).open(file), day(as_of))
    sentence, tables = words.statement_sentence(statement), words.statement_tables(statement)
    print_either(as_json, words.statement_record(statement), sentence, *tables, notes=statement.notes)
