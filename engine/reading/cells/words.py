"""What column headings mean, in the usual languages."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache


@lru_cache(maxsize=50_000)
def folded(text: str) -> str:
    """Return the text without case, accents, spaces or punctuation."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text.casefold()) if letter.isalnum())


def _words(text: str) -> frozenset[str]:
    return frozenset(map(folded, text.split(",")))


def meanings(synonyms: dict[str, str]) -> dict[str, str]:
    """Map the folded spelling of each word, and of its synonyms, to that word. Commas separate the synonyms."""
    return {other: word for word, others in synonyms.items() for other in _words(f"{word},{others}") if other}


def columns_by_role(labels: Iterable[str], roles: Mapping[str, str]) -> dict[str, int]:
    """Find each role's column among folded `labels`, by their `meanings`. A role's own name beats a synonym."""
    columns: dict[str, int] = {}
    for column, label in enumerate(labels):
        if (role := roles.get(label)) and (role not in columns or label == folded(role)):
            columns[role] = column
    return columns


def is_empty(cell: str) -> bool:
    """Tell whether a cell holds nothing, or a sign for nothing. NA is kept, since it is a ticker and a region."""
    return cell.lower() in ("", "-", "--", "–", "—", "n/a", "n.a.", "nan", "null")


DATE = _words(
    "date, dates, datum, data, fecha, day, tag, jour, dato, time, timestamp, datetime, trade date, trading date, "
    "observation date, as of date, as of, period, time period, exchange date, datadate, datenum, trddt, dlycaldt, "
    "caldt, tarih, дата, 日付, "
    "日期, 交易日期, 날짜, 일자"
)
CODE = _words(
    "ticker, symbol, code, ric, tic, asset, instrument, security, isin, permno, id, series, series id, stock, wkn, "
    "valor, cusip, sedol, secid, stkcd, gvkey, permco, symbool, symbole, símbolo, simbolo, ticker symbol, "
    "emittententicker, ts code, s info windcode, 代码, 证券代码, 銘柄"
)
NAME = _words(
    "name, company, fund, titel, wertpapier, nom, nombre, nome, titre, holding, description, asset name, security "
    "name, investment name, product, bezeichnung, naam, comnam"
)
ABOUT = _words(
    "start, end, frequency, currency, unit, units, source, multiplier, type, sector, währung, devise, datatype"
)
REMARKS = _words("remark, remarks, comment, comments, note, notes, bemerkung, bemerkungen, kommentar, commentaire")
COUNTER = _words("no, nr, n, row, index, id, obs, number, unnamed 0, line")
CURRENCIES = (
    "USD|EUR|GBP|GBp|GBX|CHF|JPY|CAD|AUD|NZD|CNY|RMB|HKD|SGD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|INR|KRW|ZAR|TRY|RUB"
    "|TWD|THB|IDR|MYR|PHP|ILS|ILA|ZAc|SAR|AED|QAR|KWD|CLP|COP|PEN|ARS|EGP|RON|ISK|CNH|VND"
)

WITHOUT_DIVIDENDS = _words(
    "adjprcnd, 不考虑现金红利的收盘价的可比价格, split adjusted close, split adj close, adjustment close, "
    "dretnd, 不考虑现金红利的日个股回报率, retx, dlyretx"
)
"""Fields that allow for splits only. One with the dividends is taken before them."""
NEVER_ADJUSTED = _words("prc, dlyprc, dlyclose, prccd, clsprc, 日收盘价")
"""Closes that their vendors leave as traded."""
FIELDS = {
    "adjusted": _words(
        "adj close, adjusted close, adjusted, adj, close adj, adj close price, adjusted close price, adjusted price, "
        "adj price, adjusted closing price, close adjusted, total return index, tot return index gross dvds, "
        "bereinigter schlusskurs, ber schlusskurs, adj schluss, adj schlusskurs, cours ajusté, clôture ajustée, "
        "cours de clôture ajusté, cierre ajustado, fechamento ajustado, chiusura aggiustata, chiusura adj, 調整後終値, "
        "复权收盘价, 前复权收盘价, 后复权收盘价, 수정종가, close hfq, close qfq, s dq adjclose, adj prc, adj last, "
        "adjprcwd, 考虑现金红利再投资的收盘价的可比价格, adjprcnd, 不考虑现金红利的收盘价的可比价格, "
        "split adjusted close, split adj close, adjustment close"
    ),
    "close": _words(
        "close, closing, close price, closing price, close last, last, last price, px last, prc, prccd, clsprc, "
        "dlyprc, dlyclose, s dq close, 日收盘价, settle, "
        "settlement, settlement price, px settle, official close, schluss, schlusskurs, zuletzt, letzter, "
        "letzter kurs, clôture, cours de clôture, dernier, fermeture, cierre, último, fechamento, chiusura, "
        "slotkoers, slot, laatste, stängningskurs, senaste, zamknięcie, zamkniecie, ostatnio, kapanış, şimdi, "
        "закрытие, цена закрытия, 終値, 收盘, 收盘价, 收盤, 收盤價, 종가"
    ),
    "price": _words(
        "price, prices, value, nav, nav per share, net asset value, unit price, "
        "level, index level, rate, mid, px mid, obs value, kurs, preis, wert, cours, prix, "
        "precio, preço, prezzo, koers, цена, 価格, 价格"
    ),
    "return": _words(
        "return, returns, ret, daily return, simple return, rendite, rendement, retorno, rendimiento, dlyret, "
        "dretwd, 考虑现金红利再投资的日个股回报率, dretnd, 不考虑现金红利的日个股回报率, retx, dlyretx"
    ),
    "log return": _words("log ret, log return, log returns, ln return, ln ret"),
    "range": _words(
        "open, high, low, opnprc, hiprc, loprc, openprc, bidlo, askhi, opening, open price, high price, low price, px "
        "open, px high, px low, bid, ask, px bid, "
        "px ask, vwap, adj open, adj high, adj low, prev close, previous close, eröffnung, eröffnungskurs, erster, "
        "hoch, tief, höchstkurs, tiefstkurs, tageshoch, tagestief, ouverture, ouv, haut, bas, plus haut, plus bas, "
        "apertura, máximo, mínimo, abertura, máxima, mínima, massimo, minimo, hoog, laag, otwarcie, najwyzszy, "
        "najnizszy, max, min, açılış, yüksek, düşük, откр, макс, мин, 始値, 高値, 安値, 开盘, 开盘价, 高, 低, "
        "日开盘价, 日最高价, 日最低价, 最高, 最低, 最高价, 最低价, 시가, 고가, 저가"
    ),
    "volume": _words(
        "volume, vol, adj volume, px volume, turnover, shares traded, trades, open interest, openint, market cap, "
        "shares outstanding, total net assets, net assets, aum, ex dividends, tickvol, "
        "dividends, dividend, dividend amount, stock splits, split ratio, split coefficient, capital gains, volumen, "
        "umsatz, stücke, volumi, wolumen, hacim, объём, 出来高, 成交量, 交易量, 成交额, 거래량"
    ),
    "change": _words(
        "change, chg, net change, net chg, pct change, pct chg, percent change, change percent, change pct, "
        "chg pct 1d, var, variation, variación, variação, variazione, veränderung, änderung, diff, zmiana, fark, изм, "
        "変化率, 前日比, 涨跌幅, 변동"
    ),
}
PRICE_FIELDS = ("adjusted", "close", "price", "return", "log return")
"""From the most wanted to the least."""
_FIELD_OF = {word: field for field, words in FIELDS.items() for word in words}
_UNIT = re.compile(rf"[(\[][^()\[\]]*[)\]]\s*$|\s(in\s+)?({CURRENCIES})$|^\d\w?\.\s")


def field_of(label: str) -> str | None:
    """Return the kind of field, if the whole label names one, apart from a unit."""
    if re.fullmatch(r"[-+/ %±]*[%±][-+/ ]*|\+/-", label):
        return "change"
    return _FIELD_OF.get(folded(label)) or _FIELD_OF.get(folded(_UNIT.sub("", label)))


def split_label(label: str) -> tuple[str, str] | None:
    """Split a label such as "AAPL.Close" or "Adj Close_AAPL" into its asset and field. The longest field wins."""
    cuts = [gap.span() for gap in re.finditer(r"[\s._:|/,'\"()-]+", label[:200])]
    ways = [(label[:start], label[end:]) for start, end in cuts]
    ways += [(after, before) for before, after in reversed(ways)]
    splits = [(asset.strip(" '\"(),"), field) for asset, field in ways if folded(asset) and folded(field) in _FIELD_OF]
    return max(splits, key=lambda way: len(folded(way[1])), default=None)


def is_unit(label: str) -> bool:
    return bool(re.fullmatch(rf"[(\[]?(in )?({CURRENCIES}|[-$€£¥%]|(?i:points|pts|index|units?))[)\]]?", label))
