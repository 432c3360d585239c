"""What symbols and descriptions give away: an option's or a bond's terms, an ISIN, what a future is on."""

import re
from datetime import date
from typing import Literal, NamedTuple

from engine.reading.cells.dates import date_parts
from engine.reading.cells.due_dates import date_in_order


class OptionTerms(NamedTuple):
    root: str
    expiry: date
    right: Literal["call", "put"]
    strike: float


_ROOT = r"(?P<root>[A-Z\d][A-Z\d./]{0,6}?)"
_STRIKE = r"\$?(?P<strike>\d[\d,]*\.?\d*)"
_RIGHT = r"(?P<right>CALL|PUT|C|P)"
_DAY = r"(?P<day>\d\d?[A-Z]{3}\d\d|\d\d/\d\d/\d{2,4}|[A-Z]{3} \d\d?,? \d{4})"
_OPTIONS = [
    re.compile(pattern)
    for pattern in (
        rf"[-+.]?{_ROOT} *(?P<day>\d{{6}}) ?{_RIGHT} ?{_STRIKE}",  # QQQ   270618C00400000, -AMZN250516C190
        rf"{_ROOT} +{_DAY} +{_STRIKE} *{_RIGHT}",  # SPY 18MAR22 440.0 P, AMZN MAY 16 2025 $190 CALL
        rf"{_ROOT} +{_RIGHT} ?{_STRIKE} +{_DAY}",  # AEX C900.00 17JAN25
        rf"{_ROOT}(?: US)? +{_DAY} +{_RIGHT} ?{_STRIKE}(?: EQUITY| INDEX)?",  # SPY US 03/18/22 P440
    )
]
_BOND = re.compile(
    r"(?<![\d./])(?P<whole>\d\d?(?:[.,]\d+)?)(?: (?P<over>\d\d?)/(?P<under>[1-9]\d?))? ?(?P<sign>%)? +(?:DUE |MTD )?"
    r"(?P<day>\d\d?[/.]\d\d?[/.](?:\d{4}|\d\d)|\d{4}-\d\d-\d\d|\d\d?[- ]?[A-Z]{3}[- ]?(?:\d{4}|\d\d))\b"
)
_BILL = re.compile(r"\b(?:BILLS?|ZERO|STRIPS?)\b.*?(?P<day>\d\d/\d\d/(?:\d{4}|\d\d))\b")
_MONTH_CODE = r"[FGHJKMNQUVXZ]\d\d?"
_CONTRACTS = {
    "bond": (
        r"treas|\bt-?(note|bond)|\b\d+ ?y(ea)?r?\b|\bultra\b|\bbond\b|\bnote\b|bund|bobl|schatz|buxl|gilt|\boat\b|"
        r"\bbtp\b|jgb|sofr|euribor|sonia|fed fund",
        "ZT ZF ZN ZB UB TN TU FV TY US WN UXY RX OE DU FGBL FGBM FGBS FGBX GBL GBM GBS SR3 ZQ",
    ),
    "commodity": (
        r"crude|\boil\b|brent|\bwti\b|\bgas|gold|silver|copper|platinum|corn|wheat|soy|sugar|coffee|cocoa|cotton",
        "CL MCL QM BZ NG HO RB GC MGC SI HG PL ZC ZW ZS KC SB",
    ),
    "currency": (r"\bfx\b|currency|\b(euro?|yen|pound|franc|dollar) (fut|index)", "6E 6J 6B 6A 6C 6S M6E DX"),
    "equity": (
        r"s&p|e-?mini|msci|stoxx|ftse|dax|nikkei|topix|nasdaq|russell|\bdow\b|\b(spi|smi|cac|aex|omx\w*|tsx)\b|"
        r"hang seng|kospi|nifty",
        "ES MES NQ MNQ RTY M2K YM MYM FESX FDAX FDXM VG NKD",
    ),
}


class Index(NamedTuple):
    """`words` find it in a future's name, `roots` are its derivatives' symbols, and `series` its usual names."""

    words: str
    roots: str
    series: str


_INDICES = (
    Index(r"s&p ?500(?! (esg|growth|value))", "SPX SPXW ES MES", "SPX GSPC SP500"),
    Index(r"nasdaq.?100", "NDX NDXP NQ MNQ", "NDX NASDAQ100"),
    Index(r"russell ?2000", "RUT RUTW RTY M2K", "RUT RUSSELL2000"),
    Index(r"euro ?stoxx ?50", "ESTX50 OESX FESX", "STOXX50E SX5E EUROSTOXX50"),
    Index(r"ftse ?100", "UKX", "FTSE UKX FTSE100"),
    Index(r"\bdax\b", "DAX ODAX FDAX FDXM", "GDAXI DAX"),
    Index(r"nikkei ?225", "N225 NKD", "N225 NKY NIKKEI225"),
    Index(r"\bsmi\b|swiss mkt", "SMI OSMI FSMI", "SSMI SMI"),
)
_CASH_INDICES = (
    "SPX SPXW XSP NDX NDXP XND RUT RUTW MRUT DJX XEO VIX VIXW MXEA MXEF ESTX50 OESX SX5E DAX ODAX SMI OSMI AEX CAC40 "
    "UKX N225 HSI"
)


def option_terms(text: str) -> OptionTerms | None:
    """Read an option's terms from a symbol or a description that gives them all."""
    text = text.strip().upper()
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _OPTIONS)), None) if len(text) < 40 else None
    if not match:
        return None
    day, figure = match["day"], match["strike"]
    expiry = date_in_order(date_parts(f"20{day}" if day.isdigit() else day), "mdy")
    is_occ = day.isdigit() and figure.isdigit() and len(figure) == 8
    strike = float(figure.replace(",", "." if re.search(r",\d\d?$", figure) else "")) / (1000 if is_occ else 1)
    if not (expiry and strike):
        return None
    return OptionTerms(match["root"], expiry, "call" if match["right"][0] == "C" else "put", strike)


def usual_style(root: str) -> str:
    return "european" if root.lstrip("^$.") in _CASH_INDICES.split() else "american"


def bond_terms(text: str, month_first: bool) -> tuple[float, date] | None:
    """Read the coupon and maturity in "T 4 1/4 05/15/35" or "NOTE 4.25% 05/15/2035".

    A date with strokes has the month first in a dealer's shorthand, which has no % sign, or if `month_first`.
    """
    text = text[:120].upper()
    match = _BOND.search(text) or _BILL.search(text)
    if not match:
        return None
    parts, figures = date_parts(match["day"]), match.groupdict()
    days = {order: date_in_order(parts, order) for order in ("dmy", "mdy")}
    if "." in match["day"]:
        maturity = days["dmy"]
    elif month_first or not figures.get("sign") or days["dmy"] in (None, days["mdy"]):
        maturity = days["mdy"] or days["dmy"]
    else:
        maturity = None if days["mdy"] else days["dmy"]
    coupon = float(figures.get("whole", "0").replace(",", "."))
    if figures.get("over"):
        coupon += int(match["over"]) / int(match["under"])
    elif fraction := re.search(r"\b([1-7])/([248]) +$", text[: match.start()]):
        coupon += int(fraction[1]) / int(fraction[2])
    return (coupon, maturity) if maturity else None


def is_isin(text: str) -> bool:
    return bool(re.fullmatch(r"[A-Z]{2}[A-Z\d]{9}\d", text)) and sum(map(str.isdigit, text)) > 1


def is_damaged(code: str) -> bool:
    """Tell whether a spreadsheet took a code for a number, as when it writes the CUSIP 345370E71 as 3.45E+76."""
    return bool(re.fullmatch(r"\d([.,]\d+)?[eE][-+]\d+|inf", code))


def future_root(symbol: str) -> str:
    """Return a future's root: ES for ESH5, /ESH25 or "ES 21MAR25"."""
    return re.sub(rf" ?{_MONTH_CODE}( INDEX| COMDTY)?$| .*", "", symbol.upper().lstrip("/"))


def future_class(symbol: str, name: str) -> str:
    """Return the asset class that a future's name or symbol shows, or nothing."""
    by_name = (kind for kind, (words, _) in _CONTRACTS.items() if re.search(words, name.lower()))
    by_root = (kind for kind, (_, roots) in _CONTRACTS.items() if future_root(symbol) in roots.split())
    return next(by_name, "") or next(by_root, "")


def index_series(root: str, name: str) -> list[str]:
    """List the usual names of the share index that a derivative is on."""
    if re.search(r"divid|volatil|bank|sector", name.lower()):
        return []
    for index in _INDICES:
        if root.lstrip("^$.") in index.roots.split() or re.search(index.words, name.lower()):
            return index.series.split()
    return []
