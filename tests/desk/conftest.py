import pytest

from engine import Settings
from engine.desk.setup import Setup
from engine.positions.book.book import Book
from tests.samples import known_table


@pytest.fixture(scope="session")
def setup(portfolio):
    return Setup(Book("Book", known_table(530, 3), portfolio), settings=Settings(5, 1000))
