"""No advice on a page or in a report names a flag of the command line."""

import ast
import re
from pathlib import Path

import pytest

import engine
from engine import StressboardError
from engine.market.checks import check_prices, require_usable
from engine.reading.cells.options import Question
from engine.report.page_words import in_page_words
from tests.samples import known_table

ENGINE = Path(engine.__file__).parent
FLAG = re.compile(r"(?<![\w-])--[a-z]")
NEVER_ON_A_PAGE = (
    "--columns cannot",
    "--x cannot be",
    "--json gives all",
    "--keep",
    "Fix: --fix",
    "--scheduler needs",
    "Give one with --as-of",  # a book has a last day of prices
    "Start Stressboard with --workspace",  # these two are for whoever starts the server
    "accept that with --no-sign-in",
)
PIECES = ("--fix x", '--x "x"', "--x x (x)")
"""These are joined into the messages that `assembled` raises."""


def texts_in(node):
    """Yield the strings in some code, without docstrings, and with x for what an f-string fills in."""
    if isinstance(node, ast.JoinedStr):
        yield "".join(part.value if isinstance(part, ast.Constant) else "x" for part in node.values)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from texts_in(child)


def assembled():
    table = known_table(60, 2)
    table.iloc[9, 0] = 0
    with pytest.raises(StressboardError) as blocked:
        require_usable(check_prices(table, {}))
    questions = Question("Which?", "sheet", ["A. B", "C"]), Question("Is it?", "currencies", ["converted"])
    return [str(blocked.value), *map(str, questions)]


@pytest.fixture(scope="module")
def messages():
    files = (file for file in ENGINE.rglob("*.py") if file.parent.name != "cli" and file.name != "page_words.py")
    sources = (source for file in files if FLAG.search(source := file.read_text(encoding="utf-8")))
    texts = [text for source in sources for text in texts_in(ast.parse(source)) if FLAG.search(text)]
    return [text for text in texts if text not in PIECES] + assembled()


def test_every_flag_in_the_engines_messages_has_words_for_a_page(messages):
    shown = (in_page_words(text) for text in messages if not any(words in text for words in NEVER_ON_A_PAGE))
    assert [text for text in shown if FLAG.search(text)] == []


def test_a_users_own_dashes_stay():
    assert in_page_words("Plan B --dates to follow") == "Plan B --dates to follow"
