"""Which market or sector a series stands for, as far as its name tells."""

import re
from typing import NamedTuple


class StockMarket(NamedTuple):
    """Both patterns are for names in lower case, without spaces or signs. Those of `indices` come broadest first."""

    currency: str
    countries: str
    indices: str


WORLD = StockMarket("", "world|global|welt", "msciworld.*|msciacwi.*|acwi|urth|vt|mxwo")
MARKETS = (
    StockMarket(
        "USD",
        "unitedstates|usa?|vereinigtestaaten|étatsunis",
        "gspc|spx|sp500.*|sandp500|spy|ivv|voo|vti|russell[13]000|nya|dji|nasdaq.*|ixic|ndx|qqq",
    ),
    StockMarket("EUR", "europe|eurozone|euroarea|europeanunion", "stoxx.*|eurostoxx.*|sx5e|sxxp|n100|ezu|fez|vgk"),
    StockMarket("EUR", "germany|deutschland|allemagne", "gdaxi|dax(30|40)?|ewg"),
    StockMarket("EUR", "france|frankreich", "fchi|cac(40)?|ewq"),
    StockMarket("EUR", "netherlands|niederlande", "aex|ewn"),
    StockMarket("EUR", "spain|spanien", "ibex(35)?|ewp"),
    StockMarket("EUR", "italy|italien", "ftsemib.*|ewi"),
    StockMarket("EUR", "belgium|belgien", "bfx|bel20"),
    StockMarket("GBP", "unitedkingdom|uk|vereinigteskönigreich|großbritannien", "ftse(100|250|allshare)?|ftas|ukx|ewu"),
    StockMarket("CHF", "switzerland|schweiz|suisse", "s?smi|spi|ewl"),
    StockMarket("JPY", "japan|japon", "topix|tpx|n225|nikkei.*|nky|ewj"),
    StockMarket("CAD", "canada|kanada", "gsptse|(sp)?tsx.*|ewc"),
    StockMarket("AUD", "australia|australien", "axjo|aord|(sp)?asx200|ewa"),
    StockMarket("NZD", "newzealand|neuseeland", "nzx?50"),
    StockMarket("HKD", "hongkong", "hsi|hangseng.*|ewh"),
    StockMarket("CNY", "china", "csi300|ssec|000001ss|shanghai.*|mchi|fxi"),
    StockMarket("KRW", "(south)?korea(south)?|südkorea", "ks11|kospi.*|ewy"),
    StockMarket("TWD", "taiwan", "twii|taiex|ewt"),
    StockMarket("SGD", "singapore|singapur", "sti|straitstimes.*|ews"),
    StockMarket("INR", "india|indien", "nsei|nifty.*|bsesn|sensex|inda"),
    StockMarket("SEK", "sweden|schweden", "omx(s30)?|ewd"),
    StockMarket("BRL", "brazil|brasilien", "bvsp|i?bovespa|ewz"),
    StockMarket("MXN", "mexico|mexiko", "mxx|eww"),
)
EUROPEAN = ("GBP", "GBp", "CHF", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "ISK", "RON")
"""Currencies whose markets are nearest to the euro area's."""

COUNTRY_FUNDS = "ew[a-z]|ezu|fez|vgk|mchi|fxi|inda"
"""Priced in dollars, so that the moves of the market's own currency are in them."""

_SECTORS = {
    "technolog|^it$": "xlk|vgt",
    "financ|finanz": "xlf|vfh",
    "health|gesundheit": "xlv|vht",
    "energ": "xle|vde",
    "industri": "xli",
    "materi": "xlb",
    "utilit|versorg": "xlu",
    "realestate|immobilien": "xlre|vnq",
    "discretionary": "xly",
    "staples": "xlp",
    "communicat|kommunikation": "xlc",
}
_NO_SHARES = "wti|brent|oil|gold|silver|copper|crude|bitcoin|btc|treasur|bond|dollar|^euro$|sterling|^yen$|franc$"


def bare(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _core(series: str) -> str:
    return re.sub("^msci(?!world|acwi)|(index|equity|equities|shares)$", "", bare(series))


def rank_in(market: StockMarket, series: str) -> int | None:
    """Rank how well the series stands for that market, the lower the better. Return None if it does not."""
    patterns = [market.countries, *re.split(r"\|(?![^(]*\))", market.indices)]
    return next((rank for rank, pattern in enumerate(patterns) if re.fullmatch(pattern, _core(series))), None)


def is_index(series: str) -> bool:
    return any(rank_in(market, series) is not None for market in (WORLD, *MARKETS))


def market_of(country: str) -> StockMarket:
    """Find a country's stock market. One that is not listed here is known by its name alone."""
    known = (market for market in MARKETS if re.fullmatch(market.countries, bare(country)))
    return next(known, StockMarket("", bare(country), bare(country)))


def stands_for_sector(series: str, sector: str) -> bool:
    if _core(series) == bare(sector) or (len(bare(sector)) > 4 and bare(series).endswith(bare(sector))):
        return True
    return any(
        re.search(words, bare(sector)) and re.fullmatch(funds, bare(series)) for words, funds in _SECTORS.items()
    )


def may_be_shares(series: str) -> bool:
    return not re.search(_NO_SHARES, bare(series))
