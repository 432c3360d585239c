import pytest

from engine import Settings
from engine.desk.setup import Setup
from tests.samples import book_with, known_table


@pytest.fixture(scope="session")
def setup(portfolio):
    return Setup(book_with("Book", known_table(530, 3), portfolio), settings=Settings(5, 1000))
