"""The scenario: a frozen value, and its JSON file."""

import json
from collections import Counter
from collections.abc import Callable
from datetime import date
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from engine.market.factors import currency_code, pair_of
from engine.market.prices import EVERY_OTHER
from engine.market.selectors import is_selector, normal
from engine.models.copulas.archimedean import STRONGEST_TAU, WEAKEST_TAU
from engine.models.repair import RepairMethod
from engine.runtime.errors import StressboardError, listed, suggest
from engine.scenarios.refusals import explain_edit, explain_file
from engine.scenarios.units import (
    SMALLEST_MEANT,
    BasisPoints,
    CurveName,
    CurveShock,
    Number,
    Points,
    ShareOfCurve,
    size_of,
)

FORMAT = 2
UPGRADES: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {1: lambda data: data}
"""By format: what turns a file of that format into one of the next."""
LARGEST_MULTIPLIER = 100.0
LARGEST_SHOCK = 10.0
SHIFTS = ("rates", "spreads", "implied")
SINCE_FORMAT_2 = (*SHIFTS, "relative", "episode")

Start = Literal["typical", "peak", "end", "today"]
Part = Literal["filters", "tails", "copula"]
Others = Literal["conditional", "flat", "last"]
Family = Literal["t", "gaussian", "clayton", "survival-clayton", "gumbel", "survival-gumbel", "frank"]
ELLIPTICAL = ("t", "gaussian")
PARTS: tuple[Part, ...] = get_args(Part)


def _iso_date(value: Any) -> date:
    try:
        return value if isinstance(value, date) else date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError(f"{value!r} is not a date written as 2008-03-28") from None


def _simple_return(value: float) -> float:
    if not -1 < value <= LARGEST_SHOCK:
        raise ValueError(
            f"a price cannot move by {value:+,.0%}. A shock is above −100% and at most {LARGEST_SHOCK:+,.0%}; "
            "in a scenario file it is a fraction, so a fall of 20% is -0.2"
        )
    return value


Day = Annotated[date, BeforeValidator(_iso_date)]
Multiplier = Annotated[Number, Field(gt=0, le=LARGEST_MULTIPLIER)]
Shock = Annotated[Number, AfterValidator(_simple_return)]
Correlation = Annotated[Number, Field(ge=-1, le=1)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", validate_by_name=True, serialize_by_alias=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        if not isinstance(data, dict):
            return data
        for key in data:
            if key not in keys and key not in cls.model_fields:
                raise ValueError(f'unknown key "{key}". {suggest(str(key), keys)}')
        return data

    def replace(self, **changes: Any) -> Self:
        """Return a checked copy with these fields changed."""
        try:
            return self.model_validate(dict(self) | changes)
        except ValidationError as error:
            raise StressboardError(explain_edit(error)) from None


class Window(Section):
    """From one date to another, both included. A missing side is open."""

    first: Day | None = Field(None, alias="from")
    last: Day | None = Field(None, alias="to")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.first and self.last and self.first >= self.last:
            raise ValueError(f"the window must start before it ends, but runs from {self.first} to {self.last}")
        return self

    @property
    def is_open(self) -> bool:
        return self.first is None and self.last is None


class Calibration(Window):
    """The hybrid scenario: `parts` of the model are refitted on the window, the copula on `copula_window` if given.

    A `strength` below 1 goes only that part of the way from today's model.
    """

    start: Start | None = None
    parts: tuple[Part, ...] = PARTS
    copula_window: Window | None = None
    strength: Annotated[Number, Field(gt=0, le=3)] = 1.0

    @property
    def window(self) -> Window:
        return Window.model_validate({"from": self.first, "to": self.last})

    @property
    def effective_start(self) -> Start:
        """The `start`, or by default the window's typical variance if its filters are used, else today's."""
        return self.start or ("typical" if "filters" in self.parts and not self.is_open else "today")


class Volatility(Section):
    """Multipliers by asset, of long-run volatility (`constant`) and of the first day's (`current`)."""

    constant: dict[str, Multiplier] = {}
    current: dict[str, Multiplier] = {}


class PriceShocks(Section):
    """Simple returns by asset, what the other assets do meanwhile, and whether those moves raise later volatility.

    Currency selectors move `against` this currency, or else the book's base. Resolving a scenario moves the shocks of
    positions that have no series of their own to `stood_in`.
    """

    shocks: dict[str, Shock] = {}
    stood_in: dict[str, Shock] = {}
    against: Annotated[str, AfterValidator(currency_code)] | None = None
    others: Others = "conditional"
    aftershock: Annotated[bool, Field(strict=True)] = True


class Dependence(Section):
    """The copula. What is not given stays as fitted. The t family has `dof` and `correlations`, the Gaussian has
    `correlations`, and the others have `tau`, Kendall's rank correlation of every pair.

    With a `strength` below 1, only that share of the paths is of this family, and the rest keep the t. Resolving a
    scenario's selectors turns its `correlations` into `blocks` of rows and columns, of which a later one overrules.
    """

    family: Family = "t"
    tau: Annotated[Number, Field(ge=WEAKEST_TAU, le=STRONGEST_TAU)] | None = None
    dof: Annotated[Number, Field(ge=1)] | None = None
    correlations: tuple[tuple[str, str, Correlation], ...] = ()
    blocks: tuple[tuple[tuple[str, ...], tuple[str, ...], Correlation], ...] = ()
    repair: RepairMethod = "spectral"
    strength: Annotated[Number, Field(gt=0, le=1)] = 1.0

    @model_validator(mode="after")
    def _suits_the_family(self) -> Self:
        elliptical = self.family in ELLIPTICAL
        for key, allowed in (("dof", self.family == "t"), ("correlations", elliptical), ("tau", not elliptical)):
            if getattr(self, key) and not allowed:
                raise ValueError(f'the {self.family} copula has no "{key}". Remove it, or choose another family')
        return self

    @model_validator(mode="after")
    def _one_value_a_pair(self) -> Self:
        seen: dict[frozenset[str], float] = {}
        for first, second, value in self.correlations:
            if first == second != EVERY_OTHER and not is_selector(first):
                raise ValueError(f"the correlation of {first} with itself is always 1")
            if seen.setdefault(frozenset((first, second)), value) != value:
                raise ValueError(f"the correlation of {first} with {second} is given twice, with different values")
        return self


class Relative(Section):
    """Shocks as shares of today's levels. `rates` are by curve and tenor, on yearly compounded zero rates.

    A rate that is to rise does so by at least `least_rise` basis points, and a negative one does not fall.
    """

    rates: dict[CurveName, ShareOfCurve] = {}
    least_rise: Annotated[BasisPoints, Field(ge=0)] = 0.0
    implied: dict[str, Annotated[Number, Field(gt=-1, le=LARGEST_SHOCK)]] = {}


class About(Section):
    """Where a library's entry comes from, the `date` of that, and the `shelf` that it stands on.

    Solvency II's symmetric adjustment is added to the fall of one that is `adjustable`.
    """

    shelf: str = ""
    source: str = ""
    date: str = ""
    adjustable: Annotated[bool, Field(strict=True)] = False


class Scenario(Section):
    """A stress scenario. `Scenario()` changes nothing, and gives exactly the baseline.

    Each section may be given as a dictionary with the keys of the scenario file (docs/files.md).

    Args:
        format: The lowest file format that can hold it. It is set from the rest.
        name: What it is shown under.
        calibration: A window of history to refit the model on.
        volatility: Multipliers by asset, of today's volatility ("current") and the long run's ("constant").
        prices: Price "shocks" by asset, as simple returns, and what the "others" do.
        dependence: The copula's "family", "dof" and "correlations".
        historical: The window of history to replay.
        rates: By currency, basis points on zero rates: a number, or numbers by tenor, as in {"2Y": 150, "10Y": 50}.
        spreads: Basis points by credit.
        implied: Volatility points, by series or underlying.
        relative: Shocks to "rates" and "implied" volatility as shares of today's levels.
        episode: A window of history. What the book has real prices of in it makes its own move, in place of its shock.
        description: Its story, which the report prints.
        about: Its "source" and "date", and its "shelf" in a library.

    Wherever a name stands, so can a selector: "group:Banks", "kind:price", "class:equity", "currency:EUR" or "*".

    >>> crash = Scenario(name="Crash", prices={"shocks": {"S&P 500": -0.2}}, dependence={"dof": 3})
    >>> Scenario.from_json(crash.to_json()) == crash
    True
    """

    format: Literal[1, 2] = 1
    name: str = ""
    calibration: Calibration | None = None
    volatility: Volatility = Volatility()
    prices: PriceShocks | None = None
    dependence: Dependence = Dependence()
    historical: Window | None = None
    rates: dict[CurveName, CurveShock] = {}
    spreads: dict[str, BasisPoints] = {}
    implied: dict[str, Points] = {}
    relative: Relative | None = None
    episode: Window | None = None
    description: str = ""
    about: About | None = None

    @model_validator(mode="after")
    def _lowest_format(self) -> Self:
        selectors = [normal(key) for key in self._keys() if is_selector(key)]
        resolved = self.dependence.blocks or (self.prices and (self.prices.stood_in or self.prices.against))
        newer = selectors or resolved or any(getattr(self, key) for key in (*SINCE_FORMAT_2, "description", "about"))
        object.__setattr__(self, "format", 2 if newer else 1)
        return self

    @field_validator("episode")
    @classmethod
    def _closed(cls, window: Window | None) -> Window | None:
        if window and not (window.first and window.last):
            raise ValueError('an episode needs both "from" and "to"')
        return window

    @field_validator(*SHIFTS)
    @classmethod
    def _not_fractions(cls, shocks: dict[str, Any], about: ValidationInfo) -> dict[str, Any]:
        small = {name: size for name, shock in shocks.items() if 0 < (size := size_of(shock)) < SMALLEST_MEANT}
        if small:
            name, size = max(small.items(), key=lambda entry: entry[1])
            unit, times = ("volatility points", 100) if about.field_name == "implied" else ("basis points", 10_000)
            raise ValueError(
                f"shocks are in {unit}, so {size:g} for {name} is next to nothing. If {100 * size:g}% is meant, write "
                f"{times * size:g}"
            )
        return shocks

    @classmethod
    def from_json(cls, text: str | bytes, source: str = "The scenario") -> "Scenario":
        """Read a scenario file's content; `source` names it in messages."""
        try:
            data = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text, object_pairs_hook=_unique)
        except json.JSONDecodeError as error:
            place = f"line {error.lineno}, column {error.colno}"
            raise StressboardError(f"{source} is not valid JSON at {place}: {error.msg}.") from None
        except UnicodeDecodeError:
            raise StressboardError(f"{source} is not a text file in UTF-8. Save it as UTF-8.") from None
        except (ValueError, RecursionError) as error:
            raise StressboardError(f"{source} cannot be read: {error}.") from None
        if not isinstance(data, dict) or type(data.get("format")) is not int:
            raise StressboardError(f'{source} is not a scenario file: it must be a JSON object with "format": 1.')
        if data["format"] > FORMAT:
            raise StressboardError(
                f"{source} has format {data['format']}, and this version reads format {FORMAT}. Upgrade Stressboard."
            )
        if data["format"] == 1 and (newer := [key for key in SINCE_FORMAT_2 if key in data]):
            raise StressboardError(f'{source} has "{newer[0]}", which needs "format": 2.')
        while data["format"] in UPGRADES:
            data = UPGRADES[data["format"]](data) | {"format": data["format"] + 1}
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise StressboardError(f"{source}: {explain_file(error)}") from None

    def to_json(self) -> str:
        """Return the scenario file's content, without what is at its default."""
        content = {"format": self.format} | self.model_dump(mode="json", exclude_defaults=True)
        return json.dumps(content, indent=2, ensure_ascii=False) + "\n"

    @property
    def levers(self) -> str:
        """Everything that affects the simulation, as a cache key."""
        return self.model_dump_json(
            exclude={"format", "name", "historical", "description", "about"}, exclude_defaults=True
        )

    @property
    def only_replays(self) -> bool:
        """Whether all that it does is name a window of history."""
        return self.historical is not None and self.levers == Scenario().levers

    @property
    def historical_window(self) -> Window:
        """The window chosen, else the calibration's, else the whole history."""
        return self.historical or (self.calibration.window if self.calibration else Window())

    @property
    def has_shocks(self) -> bool:
        """Whether it moves anything before the simulation goes on."""
        return bool(self.prices or self.rates or self.spreads or self.implied or self.relative or self.episode)

    @property
    def is_plain(self) -> bool:
        """Whether it means the same without knowing more of a book than its factors' names."""
        return not (self.relative or self.episode or any(map(is_selector, self._keys())))

    def _places(self) -> dict[str, list[str]]:
        dependence = self.dependence
        return {
            "dependence.correlations": [name for pair in dependence.correlations for name in pair[:2]],
            "dependence.blocks": [name for rows, columns, _ in dependence.blocks for name in (*rows, *columns)],
            "volatility.constant": list(self.volatility.constant),
            "volatility.current": list(self.volatility.current),
            "prices.shocks": list(self.prices.shocks) if self.prices else [],
        }

    def _keys(self) -> list[str]:
        return [*(key for keys in self._places().values() for key in keys), *self.rates, *self.spreads, *self.implied]

    def named_assets(self) -> dict[str, str]:
        """Return each asset that the scenario names, with a place where it does. A selector is no name."""
        named = ((name, place) for place, names in self._places().items() for name in names)
        return {name: place for name, place in named if name != EVERY_OTHER and not is_selector(name)}

    def require_assets(self, assets: tuple[str, ...]) -> None:
        """Raise if the scenario names an asset that is not among these."""
        missing, places = self.missing_assets(assets), self.named_assets()
        if missing:
            first = missing[0]
            more = f" Also missing: {listed(missing[1:], most=20)}." if len(missing) > 1 else ""
            pairs = [asset for asset in assets if pair_of(asset) and asset.isupper()] if pair_of(first) else []
            hint = (
                f"Shock the exchange rates that it has: {listed(pairs, most=10)}." if pairs else suggest(first, assets)
            )
            raise StressboardError(
                f'The scenario does not fit this book: {places[first]} names "{first}", which is not in the book. '
                f"{hint}{more}"
            )

    def missing_assets(self, assets: tuple[str, ...]) -> list[str]:
        held = set(assets)
        return [name for name in self.named_assets() if name not in held]


def by_asset(values: dict[str, float], assets: tuple[str, ...]) -> dict[str, float]:
    """Return a lever's values with "*" spelled out, in the order of `assets`."""
    rest = values.get(EVERY_OTHER)
    return {asset: value for asset in assets if (value := values.get(asset, rest)) is not None}


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise ValueError(f'the key "{key}" is given twice')
    return dict(pairs)
