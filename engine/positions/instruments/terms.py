"""How an instrument describes each of its terms to the positions file and to the form on the page."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import AfterValidator, BaseModel, Field

from engine.market.factors import currency_code


@dataclass(frozen=True)
class Term:
    """What a field's type does not tell. It stands in the field's `Annotated`.

    Args:
        synonyms: Other headings of its column, separated by commas.
        unit: A "%" may carry that sign, and a "price" may be in thousands. A "% of face" may do both.
        series: The kinds of series that it names.
        on_any_row: Files give it for every position, so it is passed over where the type has no such term.
        prominent: It is optional, but the value is far out without it.

    `terms_of` fills in the `kind` and the `choices` from the type.
    """

    title: str
    help: str = ""
    synonyms: str = ""
    unit: Literal["", "%", "price", "% of face"] = ""
    series: tuple[str, ...] = ()
    on_any_row: bool = False
    prominent: bool = False
    kind: Literal["number", "date", "choice", "text"] = "text"
    choices: tuple[Any, ...] = ()


@cache
def terms_of(instrument: type[BaseModel]) -> dict[str, Term]:
    """Return the instrument's terms by the names of its fields."""
    terms = {}
    for name, field in instrument.model_fields.items():
        term = next((note for note in field.metadata if isinstance(note, Term)), Term(name.capitalize()))
        annotation = field.annotation
        while get_origin(annotation) not in (None, Literal):  # through `Annotated` and `| None`
            annotation = get_args(annotation)[0]
        if get_origin(annotation) is Literal:
            terms[name] = replace(term, kind="choice", choices=get_args(annotation))
        else:
            terms[name] = replace(
                term, kind="text" if annotation is str else "date" if annotation is date else "number"
            )
    return terms


Number = Annotated[float, Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Rate = Annotated[Number, Field(ge=-5, le=100)]
Code = Annotated[str, AfterValidator(currency_code)]

PRICES = ("price", "signed-price", "fx")
Currency = Annotated[Code, Term("Currency", "Such as USD.", "ccy", on_any_row=True)]
PriceName = Annotated[
    str, Term("Underlying", "Its price series, or a currency pair.", "underlier, underlying asset", series=PRICES)
]
Multiplier = Annotated[
    Positive,
    Term(
        "Multiplier",
        "Units of the underlying in a contract.",
        "mult, contract size, contract multiplier, point value",
        prominent=True,
    ),
]
Expiry = Annotated[
    date, Term("Expiry", "The day on which it settles.", "expiry date, expiration, expiration date, expires")
]
