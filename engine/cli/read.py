"""`stressboard read`"""

from engine.cli.inputs import AsJson, with_source
from engine.cli.output import print_answer, print_json
from engine.desk.books.source import Source
from engine.report.topics.reading import reading_notes, reading_record, series_table


@with_source
def read(source: Source, as_json: AsJson = False) -> None:
    """Show how files are read, and check their data."""
    book, readings = source.book(), source.readings
    if as_json:
        print_json(reading_record(book, readings))
    else:
        accounts = (f"{reading.file}. {reading.account}" for reading in readings)
        print_answer(*accounts, series_table(book, readings), notes=reading_notes(book))
