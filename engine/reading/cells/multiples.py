"""Amounts that a file gives in thousands or millions, as in "value (CHF 000)", "TEUR" or "in $m"."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from engine.reading.cells.options import Account, Question
from engine.reading.cells.words import CURRENCIES

SCALES = {"units": 1.0, "thousands": 1e3, "millions": 1e6, "billions": 1e9}
_NAMES = {factor: name for name, factor in SCALES.items()}

_WORDS = {
    1e3: r"thousands?|thous?|ths|thsd|tsd|tausend(?:en)?|milliers?|migliaia|miles|milhares|duizend(?:en)?|"
    r"tusen(?:tals?)?|tusinde?r?|tys|тыс",
    1e5: r"lakhs?|lacs",
    1e6: r"million(?:s|en|er)?|mios?|mln|mill|millones|milioni|milh[õo]es|miljoen(?:en)?|miljoner|млн",
    1e7: r"crores?",
    1e9: r"billions?|bn|bln|mrd|mld|milliard(?:s|en|er)?|miliardi|miljard(?:en|er)?|млрд",
    1e12: r"trillions?",
}
_SHORT = {"k": 1e3, "m": 1e6, "mm": 1e6, "mn": 1e6, "mia": 1e9, "mds": 1e9, "mil": None, "bio": None}
"""These count in brackets, at the end or beside a currency. "mil" and "bio" differ by language."""
_ONLY_BESIDE_A_CURRENCY = {"t": 1e3, "cr": 1e7, "b": 1e9, "md": 1e9}
_CHARACTERS = {"千": 1e3, "천": 1e3, "万": 1e4, "萬": 1e4, "百万": 1e6, "百萬": 1e6, "백만": 1e6, "亿": 1e8, "億": 1e8}
_NUMERALS = "十百千万萬亿億천백만"

_CODES = "|".join(code for code in CURRENCIES.split("|") if code not in ("ARS", "RON", "SAR"))  # as in "mars"
_CURRENCY = rf"(?:\b(?:{_CODES}|kr|s?fr|rs|zł|euros?|dollars?)\b\.?|(?:\b[a-z]{{1,2}})?\$|[€£¥₹₩])"
_PREFIXED = re.compile(rf"\b(k|m|t|md|mio)(?=(?:{_CODES}|kr|fr|euro)\b|US\$)", re.IGNORECASE)
_SUFFIXED = re.compile(rf"\b({_CODES})(?=(?:k|m[mn]?|mio|bn?|000s?)\b)", re.IGNORECASE)
_CANDIDATE = re.compile(
    rf"[{_NUMERALS}]+(?= ?[元円股株원])|"
    r"(?<![\w&])(?<!class )(?<!\w[./])[^\W\d_]+(?![\w&/]|[-+]\d)\.?|"
    r"(?:(?<![a-z])[x×*] ?\$? ?|(?<![\d.,']))(?<!per )(?:1[ ,.']?|'?)000(?:[ ,.']?000)*(?:'?s)?(?!\w|[.,']\d)",
    re.IGNORECASE,
)
_AFTER_A_CURRENCY = re.compile(rf"{_CURRENCY}[ ,'-]*$", re.IGNORECASE)
_BEFORE_A_CURRENCY = re.compile(rf"[ -]?{_CURRENCY}", re.IGNORECASE)
_INTRODUCED = re.compile(rf"(?:\b(?:in|en|em|i|w)\b|[(\[]) *(?:{_CURRENCY}[ ']*)?$", re.IGNORECASE)
_FILLING = re.compile(rf"{_CURRENCY}|\b(?:in|en|em|i|w|of|de|di|d)\b|[元円股株원]|\W", re.IGNORECASE)


class Multiple(NamedTuple):
    """The `factor` that a `text` gives, or None if that is in doubt, with what stands `before` and `after` its word.

    A word such as "1,000" `may_be_a_figure` anywhere but in a heading.
    """

    factor: float | None
    text: str
    before: str
    after: str
    may_be_a_figure: bool = False

    @property
    def is_introduced(self) -> bool:
        """Tell whether it follows "in" or a bracket, and so is no part of a name."""
        return bool(_INTRODUCED.search(self.before))

    @property
    def stands_alone(self) -> bool:
        """Tell whether the text names nothing else but a currency."""
        return not _FILLING.sub("", f"{self.before} {self.after}")


@lru_cache(maxsize=5000)
def multiple_in(text: str) -> Multiple | None:
    """Find the thousands or millions that a heading or a title names. Two of them leave the factor in doubt."""
    apart = unicodedata.normalize("NFKC", re.sub(r"[’`\u2018\u00b4]", "'", text[:200])).replace("_", " ")
    apart = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", apart)
    apart = _SUFFIXED.sub(r"\1 ", _PREFIXED.sub(r"\1 ", apart))
    candidates = (
        _multiple(word[0].lower().rstrip("."), text, apart[: word.start()], apart[word.end() :])
        for word in _CANDIDATE.finditer(apart)
    )
    multiples = [multiple for multiple in candidates if multiple]
    if len(multiples) > 1:
        return multiples[0]._replace(factor=None)
    return multiples[0] if multiples else None


def _multiple(word: str, text: str, before: str, after: str) -> Multiple | None:
    doubtful = Multiple(None, text, before, after)
    beside_currency = bool(_AFTER_A_CURRENCY.search(before) or _BEFORE_A_CURRENCY.match(after))
    is_last = not after.strip(" )]*")
    if "000" in word:
        is_a_number = word[0] == "1" and word[-1] == "0"  # as in Russell 1000
        if re.search(r"\d $", before) or (is_a_number and not (beside_currency or doubtful.is_introduced)):
            return None
        return doubtful._replace(factor=10.0 ** word.count("0"), may_be_a_figure=is_a_number)
    if word[0] in _NUMERALS:
        return doubtful._replace(factor=_CHARACTERS.get(word))
    if word in _ONLY_BESIDE_A_CURRENCY and beside_currency:
        return doubtful._replace(factor=_ONLY_BESIDE_A_CURRENCY[word])
    if word in _SHORT and (beside_currency or (is_last and before.strip())):
        may_be_a_month = word == "m" and not (beside_currency or doubtful.is_introduced)
        return doubtful if may_be_a_month else doubtful._replace(factor=_SHORT[word])
    factor = next((factor for factor, pattern in _WORDS.items() if re.fullmatch(pattern, word)), None)
    return doubtful._replace(factor=factor) if factor else None


def without_multiple(label: str) -> str:
    """Return a heading as it would be for plain amounts, so that "value (TCHF)" still names its currency."""
    multiple = multiple_in(label)
    if multiple is None:
        return label
    bare = re.sub(r"(?:\b(?:in|en|em) *)?(?=[)\]]|$)", "", f"{multiple.before.rstrip()} {multiple.after.lstrip()}")
    return re.sub(r"[(\[] *[)\]]", "", bare).strip(" ,")


def is_only_a_multiple(text: str) -> bool:
    """Tell whether a cell holds a unit such as "CHF 000", and not an amount such as "CHF 1000"."""
    if len(text) > 30 or re.search("[1-9]", text) or not text.strip("0.,"):
        return False
    multiple = multiple_in(f"({text.strip('()[]')})")
    return bool(multiple and multiple.stands_alone)


def factor_of(multiple: Multiple | None, said: str | None, label: str, file: str, account: Account) -> float:
    """Settle what the amounts under `label` are multiplied by, and note it. What the user `said` overrules the file."""
    if said:
        factor, reason = SCALES[said], "as you said"
    elif multiple is None:
        return 1.0
    elif multiple.factor is None:
        raise Question(f'{file} says "{multiple.text:.80}". What are its amounts in?', "scale", list(SCALES))
    else:
        factor = multiple.factor
        reason = "as that heading says" if multiple.text == label else f'since it says "{multiple.text:.80}"'
    name = _NAMES.get(factor, f"multiples of {factor:,.0f}")
    note = f'The amounts under "{label}" were read as {name}, {reason}.'
    if (multiple or factor != 1) and note not in account.notes:
        account.notes.append(note)
    return factor
