"""Results as JSON-ready records. Their keys are a public interface."""

from dataclasses import asdict
from typing import Any

from engine.analyses.assessment import Assessment
from engine.analyses.model_range import ModelRange
from engine.market.estimation import Estimation
from engine.models.core import Model
from engine.report.sentences import plausibility_sentence, summary
from engine.report.topics.coverage import coverage_record
from engine.report.topics.filling import filled_record
from engine.simulation.distribution import Distribution

_FILTER_KEYS = ("mu", "phi", "omega", "alpha", "gamma", "beta", "nu", "persistence", "loglik", "attempts")


def estimation_record(estimation: Estimation) -> dict[str, Any]:
    synchronise = estimation.robust and estimation.synchronise
    return {"method": estimation.method, "fit_window": estimation.window, "synchronise": synchronise}


def model_record(model: Model) -> dict[str, Any]:
    return {
        **estimation_record(model.estimation),
        "assets": list(model.assets),
        "from": str(model.sample.first_date),
        "to": str(model.sample.last_date),
        "returns": len(model.sample.changes),
        "filled": filled_record(model.sample),
        "synchronised": {model.assets[lag.column]: [model.assets[i] for i in lag.leaders] for lag in model.lags},
        "dof": model.copula.dof if len(model.assets) > 1 else None,
        "correlation": model.copula.correlation.tolist(),
        "copula_loglik": model.copula.loglik,
        "garch": {
            asset: {key: getattr(garch, key) for key in _FILTER_KEYS} | {"simulated_persistence": simulated}
            for asset, garch, simulated in zip(model.assets, model.filters, model.simulated_persistence, strict=True)
        },
        "tails": {
            asset: {"fraction": margin.fraction, "lower": asdict(margin.lower), "upper": asdict(margin.upper)}
            for asset, margin in zip(model.assets, model.margins, strict=True)
        },
        "notes": list(model.notes),
    }


def result_record(result: Assessment) -> dict[str, Any]:
    moves = zip(result.model.prices.factors, result.stressed.first_day.returns, strict=True)
    shock_moves = {factor.name: float(factor.shock(move)) for factor, move in moves}
    record: dict[str, Any] = {
        name: _distribution(distribution, result.valuer.positions)
        for name, distribution in result.distributions.items()
    }
    for key in ("var_error", "es_error", "capped"):  # history is not a Monte Carlo sample
        del record["historical"][key]
    record["historical"] |= {
        "from": str(result.history.first_date),
        "to": str(result.history.last_date),
        "independent": result.independent_stretches,
        "filled": filled_record(result.history),
    }
    return record | {
        "summary": summary(result, 0.99),
        "plausibility": plausibility_sentence(result) or None,
        "scenario": result.scenario.name,
        "description": result.written.description,
        "unmatched": result.resolution.misses,
        "only_replays": result.scenario.only_replays,
        **estimation_record(result.model.estimation),
        **asdict(result.settings),
        "shock_moves": shock_moves if result.scenario.has_shocks else None,
        "shock_pnl": result.shock_pnl if result.scenario.has_shocks else None,
        "currency": result.portfolio.currency,
        "value": result.portfolio.value,
        "weights": dict(result.portfolio.weights),
        "coverage": coverage_record(result.portfolio.coverage),
        "rebalance": result.portfolio.rebalance,
        "cap": list(result.stressed.cap_returns),
        "filled": filled_record(result.model.sample),
        "repaired": result.stressed.correlations.repaired,
        "notes": [*result.notes, *result.model.notes],
    }


def range_record(model_range: ModelRange) -> dict[str, Any]:
    spans = {name: {str(level): span for level, span in getattr(model_range, name).items()} for name in ("var", "es")}
    return asdict(model_range) | spans


def _distribution(distribution: Distribution, assets: tuple[str, ...]) -> dict[str, Any]:
    record = asdict(distribution.measures)
    record["es_by_asset"] = {
        level: dict(zip(assets, parts.tolist(), strict=True)) for level, parts in distribution.es_by_asset.items()
    }
    record["es_from_currencies"] = distribution.es_from_currencies
    for key, value in record.items():
        if isinstance(value, dict):
            record[key] = {str(level): figure for level, figure in value.items()}
    return record | {"capped": distribution.capped, "wiped_out": distribution.wiped_out}
