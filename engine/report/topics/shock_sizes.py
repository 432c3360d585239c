"""Shock sizes in words, tables and records."""

from typing import Any

from engine.analyses.shock_sizes import LEVELS, TAILS, ShockSizes
from engine.models.distributions import FAMILIES
from engine.report.formats import comes, how_often, parameters_text, percent, short_percent
from engine.report.tables import Kinds, Table

_SHORT = {"nig": "NIG", "gh": "Hyperbolic"}


def sizes_sentence(sizes: ShockSizes, subject: str, level: float = 0.999) -> str:
    def move(name: str, tail: str) -> str:
        return percent(sizes.shock(name, tail, level), signed=True)

    best = sizes.best.name
    sentences = [
        f"For {subject}, the best fit to {len(sizes.best.sample):,} days is the {FAMILIES[best].title} "
        f"distribution. At {short_percent(level)} its shocks are {move(best, 'lower')} and {move(best, 'upper')}.",
        f"Such a fall {comes(sizes.rarity(sizes.shock(best, 'lower', level)))}.",
    ]
    if best != "normal":
        sentences.append(f"A normal distribution would say {move('normal', 'lower')}.")
    return " ".join(sentences)


def fits_table(sizes: ShockSizes) -> Table:
    kinds: Kinds = {
        "Distribution": None,
        "AIC": "tenths",
        "Kolmogorov-Smirnov": "fine",
        "Cramér-von Mises": "fine",
    }
    kinds |= {"Anderson-Darling": "number", "Log-likelihood": "tenths", "Shape": None}
    rows: list[tuple[Any, ...]] = [
        (FAMILIES[name].title, fit.aic, *fit.distances.values(), fit.loglik, parameters_text(fit.shapes))
        for name, fit in sizes.fits.items()
    ]
    rows += [(FAMILIES[name].title, *[None] * 5, f"Failed: {reason}") for name, reason in sizes.failed.items()]
    return Table.from_rows("Measures of fit, best first", kinds, rows)


def shocks_table(sizes: ShockSizes) -> Table:
    kinds: Kinds = {"Tail": None, "Level": None, "Observed": "change"}
    kinds |= {_SHORT.get(name, FAMILIES[name].title): "change" for name in sizes.fits}
    rows = [
        (
            "Fall" if tail == "lower" else "Rise",
            short_percent(level),
            sizes.observed(tail, level),
            *(sizes.shock(name, tail, level) for name in sizes.fits),
            how_often(sizes.rarity(sizes.shock(sizes.best.name, tail, level))).capitalize(),
            "Beyond the sample" if sizes.beyond_sample(level) else "",
        )
        for tail in TAILS
        for level in LEVELS
    ]
    return Table.from_rows("One-day shocks", kinds | {"The best fit's shock comes": None, "Note": None}, rows)


def sizes_record(sizes: ShockSizes) -> dict[str, Any]:
    fits: dict[str, Any] = {
        name: {
            "loglik": fit.loglik,
            "aic": fit.aic,
            **fit.distances,
            "location": fit.location,
            "scale": fit.scale,
            **fit.shapes,
        }
        | {"shocks": {tail: {str(level): sizes.shock(name, tail, level) for level in LEVELS} for tail in TAILS}}
        for name, fit in sizes.fits.items()
    }
    return {
        "returns": len(sizes.best.sample),
        "best": sizes.best.name,
        "fits": fits | {name: {"loglik": None, "aic": None, "failed": reason} for name, reason in sizes.failed.items()},
        "observed": {tail: {str(level): sizes.observed(tail, level) for level in LEVELS} for tail in TAILS},
        "beyond_sample": [level for level in LEVELS if sizes.beyond_sample(level)],
    }
