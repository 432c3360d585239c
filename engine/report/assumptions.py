"""What a scenario changes, in words."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from engine.market.crises import CRISES
from engine.market.prices import EVERY_OTHER
from engine.market.selectors import is_selector
from engine.models.copulas import family_title
from engine.report.formats import basis_points, percent, short_percent
from engine.report.selectors import is_plural, worded
from engine.runtime.errors import listed
from engine.scenarios.schema import PARTS, Calibration, Dependence, PriceShocks, Scenario, Volatility, Window
from engine.scenarios.stressed import StressedModel

START_NAMES = {"typical": "its typical", "peak": "its peak", "end": "its last day's", "today": "today's"}
PART_NAMES = {"filters": "volatility", "tails": "tails", "copula": "dependence"}


def assumptions(scenario: Scenario, stressed: StressedModel | None = None, apart: bool = False) -> list[str]:
    """Word what the scenario changes, one clause a lever. Given the `stressed` model, add the timing and any repair.

    Clauses that will stand `apart`, as in a list, do not lean on each other.
    """
    when, everyone = "", "price" if stressed and stressed.mixed else "asset"
    if stressed is not None:
        when = " at once" if stressed.first_day.at_once else " on day 1"
    return [
        *_calibration(scenario.calibration),
        *_shocks(scenario, stressed, when, apart),
        *_volatility(scenario.volatility),
        *_dependence(scenario.dependence, stressed.correlations.edits_moved_to if stressed else None, everyone),
    ]


def span(low: float, high: float) -> str:
    """Word a range of correlations, or a single one if both ends round alike."""
    return f"{low:.2f}" if f"{low:.2f}" == f"{high:.2f}" else f"between {low:.2f} and {high:.2f}"


def window_name(window: Window) -> str:
    for crisis in CRISES:
        if (crisis.first, crisis.last) == (window.first, window.last):
            return f"{crisis.name} ({crisis.first:%b %Y} to {crisis.last:%b %Y})"
    return "the whole history" if window.is_open else f"{window.first or 'the start'} to {window.last or 'the end'}"


def _by_value(values: dict[str, float], everyone: str = "asset") -> dict[float, str]:
    """Return each value of a lever with the names that have it, in words."""
    names: dict[float, list[str]] = defaultdict(list)
    rest = f"every other {everyone}" if len(values) > 1 else f"every {everyone}"
    for asset, value in sorted(values.items(), key=lambda item: item[0] == EVERY_OTHER):
        names[value].append(rest if asset == EVERY_OTHER else worded(asset))
    return {value: listed(group, most=4) for value, group in names.items()}


def _calibration(calibration: Calibration | None) -> list[str]:
    if calibration is None:
        return []
    clauses = []
    parts = [
        part for part in PARTS if part in calibration.parts and not (part == "copula" and calibration.copula_window)
    ]
    if parts and not calibration.is_open:
        names = listed(PART_NAMES[part] for part in parts)
        what = "markets are" if len(parts) == len(PARTS) else f"markets have the {names}"
        clauses.append(f"{what} as in {window_name(calibration)}")
    if calibration.effective_start != "today" or ("filters" in parts and clauses):
        period = "" if clauses else f" in {window_name(calibration)}"
        clauses.append(f"volatility starts at {START_NAMES[calibration.effective_start]} level{period}")
    if calibration.copula_window:
        clauses.append(f"dependence is as in {window_name(calibration.copula_window)}")
    if clauses and calibration.strength != 1:
        clauses[-1] += f" (taken at {short_percent(calibration.strength)} strength)"
    return clauses


def _move(names: str, shock: float, plural: bool) -> str:
    """Word a price move, as in "A and B fall 20%"."""
    verb = "move"
    if shock:
        verb = "fall" if shock < 0 else "rise"
    if not plural:
        verb += "s"
    return f"{names} {verb} {short_percent(abs(round(shock, 3)) or abs(shock))}"


def _shocks(scenario: Scenario, stressed: StressedModel | None, when: str, apart: bool) -> list[str]:
    section, mixed = scenario.prices or PriceShocks(), bool(stressed and stressed.mixed)
    moves = [*_prices(section.shocks | section.stood_in, "price" if mixed else "asset"), *_rates(scenario.rates)]
    moves += _in_points(scenario.spreads, "spread", ("widen", "narrow"), "bp")
    moves += _in_points(scenario.implied, "implied volatility", ("rise", "fall"), "points")
    if not moves and section.others == "conditional":
        return []
    others = {"conditional": "follow", "flat": "stay flat", "last": "repeat their last move"}[section.others]
    no_others = EVERY_OTHER in section.shocks and not mixed
    if stressed:
        no_others |= set(section.shocks) >= set(stressed.assets)
        no_others |= section.others == "conditional" and bool(stressed.first_day.fixed.all())
    details = []
    if moves and stressed and not stressed.first_day.fixed.any():
        details.append("nothing else moves")
    elif moves and not no_others:
        details.append(f"the others {others}")
    if not section.aftershock:
        details.append("no aftershock")
    *earlier, last = moves or [f"all prices {others}"]
    if apart and earlier:
        earlier, last = moves, "these shocks land"
    return [*earlier, f"{last}{when} ({', '.join(details)})" if details else f"{last}{when}"]


def _prices(shocks: dict[str, float], everyone: str) -> list[str]:
    shocks = {key: shock for key, shock in shocks.items() if shock or not key.startswith("currency:")}
    groups = _by_value(shocks, everyone)
    if len(groups) > 4:
        largest = sorted(groups, key=abs, reverse=True)[:3]
        most = ", ".join(f"{groups[shock]} {percent(shock, signed=True)}" for shock in largest)
        return [f"prices move (most: {most})"]
    plural = {shock: sum(1 + is_plural(key) for key in shocks if shocks[key] == shock) > 1 for shock in groups}
    return [listed(_move(names, shock, plural[shock]) for shock, names in groups.items())] if groups else []


def _rates(shocks: Mapping[str, float | dict[str, float]]) -> list[str]:
    clauses = []
    for currency, shock in shocks.items():
        subject = f"{currency} rates"
        if currency == EVERY_OTHER:
            subject = "all other rates" if len(shocks) > 1 else "all rates"
        by_tenor = shock if isinstance(shock, dict) else {"": shock}
        low, high = min(by_tenor.values()), max(by_tenor.values())
        if low == high:
            clauses.append(f"{subject} {_by(low, ('rise', 'fall'), 'bp')}")
        elif len(by_tenor) <= 2:
            clauses.append(
                f"{subject} move {listed(f'{basis_points(size)} at {tenor}' for tenor, size in by_tenor.items())}"
            )
        else:
            clauses.append(f"{subject} move by between {basis_points(low)} and {basis_points(high)}")
    return clauses


def _in_points(shocks: dict[str, float], what: str, verbs: tuple[str, str], unit: str) -> list[str]:
    sizes = sorted(set(shocks.values()))
    if len(sizes) > 2:
        return [f"each {what} moves by {sizes[0]:+.3g} to {sizes[-1]:+.3g} {unit}".replace(" -", " −")]
    clauses = []
    for size, names in _by_value(shocks, "one").items():
        subject = f"the {what} of {names}"
        if names.startswith("every"):
            subject = f"{names.removesuffix(' one')} {what}"
        clauses.append(f"{subject} {_by(size, verbs, unit, 's')}")
    return clauses


def _by(size: float, verbs: tuple[str, str], unit: str, ending: str = "") -> str:
    """Word a move of this size, as in "rise 100 bp"."""
    up, down = verbs
    return f"{down if size < 0 else up}{ending} {round(abs(size), 1):,g} {unit}" if size else f"stay{ending} put"


def _volatility(section: Volatility) -> list[str]:
    both = section.constant == section.current
    levers = {"": section.current} if both else {"current ": section.current, "long-run ": section.constant}
    clauses = []
    for kind, values in levers.items():
        has_exceptions = any(is_selector(key) and value != 1 for key, value in values.items())
        groups = {value: names for value, names in _by_value(values).items() if value != 1 or has_exceptions}
        if len(groups) > 3:
            clauses.append(f"{kind}volatility is multiplied by {min(groups):g} to {max(groups):g}")
        elif groups:
            factors = (
                f"{factor:g}" if names == "every asset" else f"{factor:g} for {names}"
                for factor, names in groups.items()
            )
            clauses.append(f"{kind}volatility is multiplied by {listed(factors)}")
    return clauses


def _pair(first: str, second: str, everyone: str) -> str:
    """Start a clause on the correlation of two keys. Return "" if they stand for every pair."""
    if first == second:
        return "" if first == EVERY_OTHER else f"every correlation among {worded(first)} is"
    first, second = sorted((first, second), key=lambda key: key == EVERY_OTHER)
    rest = f"every other {everyone}" if is_selector(first) else f"every {everyone}"
    return f"the correlation of {worded(first)} with {rest if second == EVERY_OTHER else worded(second)} is"


def _dependence(section: Dependence, repaired: tuple[float, float] | None, everyone: str) -> list[str]:
    clauses = []
    if section.family != "t":
        tau = f" with a rank correlation of {section.tau:.2f}" if section.tau else ""
        share = f" on {short_percent(section.strength)} of the paths" if section.strength < 1 else ""
        clauses.append(f"the copula is {family_title(section.family)}{tau}{share}")
    if edits := section.correlations:
        if 1 < len(edits) <= 3 and any(is_selector(key) for edit in edits for key in edit[:2]):
            entered = listed(
                f"{_pair(*edit[:2], everyone) or 'every other correlation is'} {edit[2]:.3g}" for edit in edits
            )
            clauses.append(f"{entered} (as entered; {span(*repaired)} after the repair)" if repaired else entered)
        else:
            clauses.append(_correlations(edits, repaired, everyone))
    if section.dof is not None:
        clauses.append(f"the copula has {section.dof:.3g} degree{'' if section.dof == 1 else 's'} of freedom")
    return clauses


def _correlations(edits: Sequence[tuple[str, str, float]], repaired: tuple[float, float] | None, everyone: str) -> str:
    values = sorted(value for *_, value in edits)
    if len(edits) == 1:
        among = " among prices" if everyone == "price" else ""
        subject = _pair(*edits[0][:2], everyone) or f"every correlation{among} is"
        entered = f"{values[0]:.3g}"
    else:
        wildcard = any(key == EVERY_OTHER or is_selector(key) for edit in edits for key in edit[:2])
        subject = "correlations are" if wildcard else f"the correlations of {len(edits)} pairs are"
        entered = span(values[0], values[-1])
    return f"{subject} {span(*repaired)} (repaired from {entered})" if repaired else f"{subject} {entered}"
