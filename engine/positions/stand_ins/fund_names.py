"""What a listed fund holds, as far as its name tells. A broker's file shows it like any share."""

import re
from functools import lru_cache

_A_FUND = re.compile(
    r"\b(et[fnc]|funds?|fd|fonds|ucits|index|idx|e-?mini|ishares|spdr|proshares|direxion|xtrackers|wisdomtree|lyxor"
    r"|vanguard|physical)\b|\b(gold|silver) trust\b"
)
_GEARED = re.compile(
    r"\b(inverse|bear|leveraged?|ultra(pro|short)|proshares.* ultra|\d(\.\d+)?x|vix"
    r"|short(dax)?(?![- ]?(term|dur|mat|dated|trm|treas)))\b"
)
_BONDS = re.compile(
    r"\b(bonds?|bnd|bd|tre?a?su?ry|treasuries|treas|t-bills?|gilts?|tips|muni(cipal)?|aggregate|high yield"
    r"|fixed income|anleihen?|renten|floating rate)\b"
)
_COMMODITIES = re.compile(r"\b(gold|silver|platinum|oil|natural gas|commodit(y|ies)|bitcoin|ether(eum)?)\b")
_THEIR_PRODUCERS = re.compile(r"\b(miners?|mining|producers|services|exploration|oil (&|and) gas)\b")


def is_fund(name: str) -> bool:
    return bool(_A_FUND.search(name.casefold()))


@lru_cache(maxsize=50_000)
def unlike_shares(name: str) -> str:
    """Class a fund by its name as "bond", "commodity", or "geared" (inverse or leveraged). Return "" for all else."""
    name = name.casefold()
    if not is_fund(name):
        return ""
    if _GEARED.search(name):
        return "geared"
    if _BONDS.search(name):
        return "bond"
    return "commodity" if _COMMODITIES.search(name) and not _THEIR_PRODUCERS.search(name) else ""
