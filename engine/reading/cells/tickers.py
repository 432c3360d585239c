"""The currencies that tickers give away."""

import re

from engine.market.factors import pair_of


def _by_code(groups: dict[str, str]) -> dict[str, str]:
    return {code: currency for currency, codes in groups.items() for code in codes.split()}


_ISO = (
    "AED ARS AUD BDT BGN BHD BRL BWP CAD CHF CLP CNH CNY COP CRC CZK DKK DOP DZD EGP EUR GBP GEL GHS HKD HRK HUF IDR "
    "ILS INR ISK JMD JOD JPY KES KRW KWD KZT LKR MAD MUR MXN MYR NGN NOK NZD OMR PEN PHP PKR PLN QAR RON RSD RUB SAR "
    "SEK SGD THB TND TRY TWD TZS UAH UGX USD UYU UZS VND XAF XOF ZAR ZMW"
)
ISO_CURRENCIES = frozenset(_ISO.split())
_EXCHANGES = _by_code(
    {
        "EUR": "DE F PA AS MI MC BR LS VI HE IR AT",
        "GBp": "L",
        "CHF": "SW VX",
        "JPY": "T",
        "ZAc": "JO",
        "ILA": "TA",
        "CAD": "TO V NE",
        "AUD": "AX",
        "NZD": "NZ",
        "HKD": "HK",
        "CNY": "SS SZ",
        "KRW": "KS KQ",
        "TWD": "TW TWO",
        "SGD": "SI",
        "INR": "NS BO",
        "IDR": "JK",
        "THB": "BK",
        "MYR": "KL",
        "SEK": "ST",
        "NOK": "OL",
        "DKK": "CO",
        "PLN": "WA",
        "CZK": "PR",
        "HUF": "BD",
        "TRY": "IS",
        "SAR": "SR",
        "BRL": "SA",
        "MXN": "MX",
    }
)
_PLACES = {
    "DE F": r"xetra|frankfurt|deutsche b|german|deutschland|^(ibis2?|fwb2?|xetr)$",
    "PA": r"paris|france|frankreich|^(sbf|xpar)$",
    "AS": r"amsterdam|netherlands|niederlande|^(aeb|xams)$",
    "MI": r"italia|milan|italy|^(bvme|xmil)",
    "MC": r"madrid|spain|spanien|^(bm|xmad)$",
    "BR": r"brussel|belgi|^(enext.be|xbru)$",
    "LS": r"lisbo|portugal|^bvl$",
    "VI": r"wien|vienna|austria|österreich|^vse$",
    "HE": r"helsinki|finn?land|^hex$",
    "IR": r"irish|dublin|ire?land|^ised$",
    "AT": r"athens|greece|griechenland",
    "L": r"london|^lse",
    "SW VX": r"swiss|^ebs$",
    "T": r"tokyo",
    "TO": r"toronto",
    "AX": r"^asx",
    "HK": r"hong kong",
    "SS": r"shanghai",
    "SZ": r"shenzhen",
    "NS": r"national stock exchange of india",
    "BO": r"^bse\b|bombay",
}
"""Exchanges and countries, by the suffixes of their tickers."""
_INDICES = _by_code(
    {
        "USD": "GSPC SPX SP500TR DJI IXIC NDX RUT NYA OEX",
        "EUR": "GDAXI MDAXI FCHI STOXX50E STOXX AEX IBEX BFX ATX N100",
        "GBP": "FTSE FTMC FTAS",
        "CHF": "SSMI",
        "JPY": "N225",
        "HKD": "HSI HSCE",
        "CAD": "GSPTSE",
        "AUD": "AXJO AORD",
        "NZD": "NZ50",
        "KRW": "KS11",
        "TWD": "TWII",
        "SGD": "STI",
        "INR": "BSESN NSEI",
        "IDR": "JKSE",
        "MYR": "KLSE",
        "SEK": "OMX",
        "BRL": "BVSP",
        "MXN": "MXX",
    }
)


def quote_currency(ticker: str) -> str | None:
    """Return the currency of a Yahoo ticker with a suffix, as in SHEL.L, or of a well-known index, as in ^GSPC."""
    if ticker.startswith("^"):
        return _INDICES.get(ticker[1:].upper())
    suffix = re.search(r"(?:^|_)[A-Z\d][A-Z\d&-]*\.([A-Z]+)$", ticker.upper() if ticker.islower() else ticker)
    return _EXCHANGES.get(suffix[1]) if suffix else None


def split_suffix(ticker: str) -> tuple[str, str]:
    """Split off an exchange's suffix: SAP.DE gives ("SAP", "DE"), and BRK.B has none."""
    root, _, suffix = ticker.rpartition(".")
    return (root, suffix.upper()) if root and suffix.upper() in _EXCHANGES else (ticker, "")


def suffixes_at(place: str) -> list[str]:
    """List the ticker suffixes of an exchange or a country, the main one first. An unknown place has none."""
    return next((codes.split() for codes, pattern in _PLACES.items() if re.search(pattern, place.lower())), [])


def currency_at(exchange: str) -> str:
    suffixes = suffixes_at(exchange)
    return _EXCHANGES[suffixes[0]].upper() if suffixes else ""


def currency_pair(ticker: str) -> str | None:
    """Return the pair named, as in EURUSD. Both codes must be real, since a share's ticker can have six letters too."""
    text = re.sub(r" CURNCY$|=$", "", ticker.upper())
    if re.fullmatch("[A-Z]{3}=X", text):  # Yahoo leaves out the dollar
        text = f"USD{text}"
    pair = pair_of(re.sub(r"(?<=^[A-Z]{3})[-_.]", "", text).replace("_X", "=X"))
    return "".join(pair) if pair and ISO_CURRENCIES.issuperset(pair) else None
