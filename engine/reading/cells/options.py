"""What a user can say about a file, and the question that is asked when the file itself cannot settle it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.runtime.errors import StressboardError, listed, suggest

CHOICES = {
    "dates": {
        "dmy": "Day first",
        "mdy": "Month first",
        "ymd": "Year first",
        "swapped": "Swap day and month back",
        "as-is": "Keep the dates as they are",
    },
    "stamps": {"next-day": "Local midnights: move them a day later", "as-written": "Closing times: keep the dates"},
    "currencies": {"converted": "They are already in one currency"},
    "repeats": {"add": "They are the same asset: add them up"},
    "decimal": {"point": "Decimal point: 1,234.5", "comma": "Decimal comma: 1.234,5"},
    "kind": {
        "prices": "Prices",
        "returns": "Returns as fractions",
        "percent": "Returns in percent",
        "log": "Log returns as fractions",
        "log-percent": "Log returns in percent",
        "gross": "Price ratios (1 + return)",
    },
    "rates": {
        "par-rate": "Par yields, as treasuries and swap desks quote them",
        "zero-rate": "Zero rates, continuously compounded",
        "prices": "They are prices, not rates",
    },
    "amounts": {
        "weight": "Fractions of value",
        "percent": "Percent of value",
        "value": "Money",
        "quantity": "Quantities",
    },
    "scale": {"units": "Units, as written", "thousands": "Thousands", "millions": "Millions", "billions": "Billions"},
    "price_unit": {"percent": "Percent", "fraction": "Fractions: -0.2 is a fall of 20%", "bp": "Basis points"},
    "small_unit": {"percent": "Percent, as written", "fraction": "Fractions: -0.2 is a fall of 20%"},
    "rate_unit": {"bp": "Basis points", "percent": "Percentage points"},
    "volatility_unit": {"points": "Volatility points", "percent": "Percent of its level"},
}


@dataclass(frozen=True)
class ReadOptions:
    """Each is settled from the file when it is `None`. `column` and `amount_column` hold the prices and positions."""

    dates: str | None = None
    decimal: str | None = None
    kind: str | None = None
    sheet: str | None = None
    column: str | None = None
    encoding: str | None = None
    amounts: str | None = None
    amount_column: str | None = None
    table: str | None = None
    stamps: str | None = None
    currencies: str | None = None
    repeats: str | None = None
    rates: str | None = None
    columns: str | None = None
    price_unit: str | None = None
    rate_unit: str | None = None
    volatility_unit: str | None = None
    scale: str | None = None
    small_unit: str | None = None

    def __post_init__(self) -> None:
        for option, choices in CHOICES.items():
            if (value := getattr(self, option)) is not None and value not in choices:
                raise StressboardError(f'--{option.replace("_", "-")} cannot be "{value}". {suggest(value, choices)}')


class Question(StressboardError):
    """The file allows several readings. Setting `option` to one of `choices` (value: label) answers it."""

    def __init__(self, question: str, option: str, choices: Mapping[str, str] | list[str]) -> None:
        if not isinstance(choices, Mapping):
            choices = {choice: CHOICES.get(option, {}).get(choice, choice) for choice in choices}
        self.question, self.option, self.choices = question, option, dict(choices)
        option = option.replace("_", "-")
        flags = (
            f'--{option} "{choice}"' if choice == label else f"--{option} {choice} ({label})"
            for choice, label in self.choices.items()
        )
        how = "Say which, with one of:" if len(self.choices) > 1 else "If so, add"
        super().__init__(f"{question} {how} {listed(flags, most=12)}.")


@dataclass
class Account:
    """How a file was read: `facts` by topic, `notes` that a user should see, and what `others` could be chosen.

    `aliases` give an asset's name by another code that the file has for it. `doubts` are the notes that put the
    figures in doubt, each with the series that it concerns, or none if it concerns the whole file.
    """

    facts: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    others: dict[str, list[str]] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    doubts: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def doubt(self, note: str, *series: str) -> None:
        """Add a note that puts the figures in doubt."""
        self.notes.append(note)
        self.doubts[note] = series

    def __str__(self) -> str:
        return " ".join(f"{topic}: {fact.rstrip('.')}." for topic, fact in self.facts.items())
