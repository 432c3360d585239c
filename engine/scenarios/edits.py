"""Edits: each takes a scenario and returns the changed one."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, Literal

from engine.market.prices import EVERY_OTHER
from engine.market.selectors import is_selector
from engine.runtime.arrays import Floats
from engine.scenarios.schema import ELLIPTICAL, Family, PriceShocks, Scenario

VolatilityLever = Literal["constant", "current"]
Assets = tuple[str, ...]


def set_volatility(
    scenario: Scenario, assets: Assets, lever: VolatilityLever, changes: Mapping[str, float | None]
) -> Scenario:
    """Set some multipliers, by name or selector; `None` is 1. A 1 is kept only to overrule a wider key."""
    values = _merged(
        getattr(scenario.volatility, lever),
        {key: 1.0 if times is None else times for key, times in changes.items()},
        assets,
    )
    wider = any(times != 1 for key, times in values.items() if key == EVERY_OTHER or is_selector(key))
    values = {key: times for key, times in values.items() if times != 1 or (wider and key != EVERY_OTHER)}
    return scenario.replace(volatility=scenario.volatility.replace(**{lever: values}))


def set_shocks(scenario: Scenario, assets: Assets, changes: Mapping[str, float | None]) -> Scenario:
    """Set some assets' price shocks; `None` removes one. `assets` are those that "*" means."""
    section = scenario.prices or PriceShocks()
    return settled(scenario.replace(prices=section.replace(shocks=_merged(section.shocks, changes, assets))))


def set_response(scenario: Scenario, **changes: Any) -> Scenario:
    """Set what the `others` do as the shocks land, or the `aftershock`."""
    changed = scenario.replace(prices=(scenario.prices or PriceShocks()).replace(**changes))
    return settled(changed) if _shifts(scenario) else changed


def settled(scenario: Scenario) -> Scenario:
    """Drop a prices' section that says nothing. Its settings stay for as long as there is a shock of any kind."""
    section = scenario.prices
    if section is None or section.shocks or section.stood_in or (_shifts(scenario) and section != PriceShocks()):
        return scenario
    return scenario.replace(prices=None)


def _shifts(scenario: Scenario) -> bool:
    return bool(scenario.rates or scenario.spreads or scenario.implied or scenario.relative or scenario.episode)


def set_spreads(scenario: Scenario, credits: Assets, changes: Mapping[str, float | None]) -> Scenario:
    """Set some credits' shocks in basis points; `None` removes one."""
    return settled(scenario.replace(spreads=_merged(scenario.spreads, changes, credits)))


def set_implied(scenario: Scenario, covered: Assets, changes: Mapping[str, float | None]) -> Scenario:
    """Set some implied volatilities' shocks in points; `None` removes one. "*" stands for the `covered` names."""
    points = dict(scenario.implied)
    if EVERY_OTHER in points and any(changes[name] is None for name in changes if name in covered):
        points = dict.fromkeys(covered, points.pop(EVERY_OTHER)) | points
    implied = {name: size for name, size in {**points, **changes}.items() if size is not None}
    return settled(scenario.replace(implied=implied))


def set_dependence(scenario: Scenario, **changes: Any) -> Scenario:
    """Change the copula's settings. New `correlations` take the place of any blocks too."""
    cleared = {"blocks": ()} if "correlations" in changes else {}
    return scenario.replace(dependence=scenario.dependence.replace(**cleared | changes))


def set_family(scenario: Scenario, family: Family) -> Scenario:
    """Change the copula family, without the edits that it has no place for."""
    old, elliptical = scenario.dependence, family in ELLIPTICAL
    kept: dict[str, Any] = (
        {"correlations": old.correlations, "blocks": old.blocks, "tau": None}
        if elliptical
        else {"correlations": (), "tau": old.tau}
    )
    return set_dependence(scenario, family=family, strength=1.0, dof=old.dof if family == "t" else None, **kept)


def set_correlations(scenario: Scenario, changes: Mapping[tuple[str, str], float | None]) -> Scenario:
    """Set some pairs' correlations, in either order; `None` removes the pair's own edit."""
    edits = {frozenset(edit[:2]): edit for edit in scenario.dependence.correlations}
    for pair, value in changes.items():
        edits.pop(frozenset(pair), None)
        if value is not None:
            edits[frozenset(pair)] = (*pair, value)
    return set_dependence(scenario, correlations=tuple(edits.values()))


def move_correlations(
    scenario: Scenario,
    assets: Assets,
    entered: Floats,
    chosen: Sequence[str],
    target: float,
    share: float,
    priced: Assets | None = None,
) -> Scenario:
    """Move every correlation among `chosen` the fraction `share` of the way from `entered` to `target`.

    `priced` are the assets that "*" means, if not all.
    """
    everyone = set(assets if priced is None else priced)
    if share == 1 and set(chosen) == everyone:
        beyond = set(assets) - everyone
        kept = (edit for edit in scenario.dependence.correlations if beyond.intersection(edit[:2]))
        return set_dependence(scenario, correlations=((EVERY_OTHER, EVERY_OTHER, target), *kept))
    rows = sorted(map(assets.index, chosen))
    moved = entered + share * (target - entered)
    return set_correlations(
        scenario, {(assets[i], assets[j]): round(float(moved[i, j]), 6) for i, j in combinations(rows, 2)}
    )


def for_assets(scenario: Scenario, assets: Assets) -> Scenario:
    """Return the scenario without what it says about other assets."""
    missing = set(scenario.missing_assets(assets))

    def kept(values: dict[str, float]) -> dict[str, float]:
        return {name: value for name, value in values.items() if name not in missing}

    section, volatility = scenario.prices or PriceShocks(), scenario.volatility
    pairs = tuple(edit for edit in scenario.dependence.correlations if not missing & set(edit[:2]))
    trimmed = set_dependence(scenario, correlations=pairs).replace(
        prices=section.replace(shocks=kept(section.shocks)),
        volatility=volatility.replace(constant=kept(volatility.constant), current=kept(volatility.current)),
    )
    return settled(trimmed)


def with_conventions(scenario: Scenario, matlab: bool) -> Scenario:
    """Return the scenario under the Matlab editor's conventions, or back under the defaults."""
    if scenario.has_shocks:
        scenario = set_response(scenario, others="last" if matlab else "conditional", aftershock=not matlab)
    calibration = scenario.calibration
    return scenario.replace(
        volatility=scenario.volatility.replace(current={}) if matlab else scenario.volatility,
        calibration=calibration and calibration.replace(start="end" if matlab else None),
    )


def _merged(values: dict[str, float], changes: Mapping[str, float | None], assets: Assets) -> dict[str, float]:
    """Make the changes to a lever, and write it with "*" where all these `assets` are given the same value.

    Otherwise a "*" stays, unless one of them is to lose its value. It is then spelled out, if it is the only selector.
    """
    held, merged = set(assets), dict(values)
    emptied = {name for name, value in changes.items() if value is None} & held
    has_selectors = any(map(is_selector, (*values, *changes)))
    if EVERY_OTHER in merged and emptied and (emptied == held or not has_selectors):
        merged = dict.fromkeys(assets, merged.pop(EVERY_OTHER)) | merged
    merged = {name: value for name, value in {**merged, **changes}.items() if value is not None}
    sizes = {merged.get(name, None if has_selectors else merged.get(EVERY_OTHER)) for name in assets}
    if len(assets) > 1 and len(sizes) == 1 and (same := sizes.pop()) is not None:
        return {name: value for name, value in merged.items() if name not in held} | {EVERY_OTHER: same}
    return merged
