import pytest

from engine import StressboardError
from engine.reading.cells.typed import typed_number


@pytest.mark.parametrize(
    ("text", "unit", "number"),
    [
        ("-10%", "%", -10),
        ("-7,5", "%", -7.5),
        (" −7.5 % ", "%", -7.5),
        ("(12)", "%", -12),
        ("+3", "%", 3),
        ("2x", "×", 2),
        ("1,50×", "×", 1.5),
        ("0,125", "", 0.125),
        ("250,000", "", 250_000),
        ("1.250.000,5", "", 1_250_000.5),
        ("1'250'000", "", 1_250_000),
        ("-4.5m", "", -4_500_000),
        ("", "%", None),
        (None, "", None),
    ],
)
def test_what_people_type(text, unit, number):
    assert typed_number(text, unit) == number


@pytest.mark.parametrize(
    ("text", "unit"), [("ten", "%"), ("1,2,3", ""), ("50%", "×"), ("90%", ""), ("nan", ""), ("5m", "%")]
)
def test_anything_else_is_refused_with_its_text(text, unit):
    with pytest.raises(StressboardError, match=f'"{text}" is not a number'):
        typed_number(text, unit)
