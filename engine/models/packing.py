"""A fitted model's parts as plain facts and arrays, to keep on disk."""

from dataclasses import asdict, astuple, fields
from typing import Any

import numpy as np

from engine.market.cautions import Caution
from engine.models.closing_hours import Lag
from engine.models.copulas.t_fit import TCopula
from engine.models.garch import Garch
from engine.models.margin import Margin, ParetoTail
from engine.runtime.arrays import frozen
from engine.runtime.disk import Arrays


def packed(model: Any) -> tuple[Any, Arrays]:
    """Pack all of a model but the prices and the estimation, which the reader has."""
    arrays: Arrays = {"deviations": model.deviations}

    def pack(part: Any, name: str) -> dict[str, Any]:
        facts = {}
        for field in fields(part):
            value = getattr(part, field.name)
            if isinstance(value, np.ndarray):
                arrays[f"{name} {field.name}"] = value
            else:
                facts[field.name] = asdict(value) if isinstance(value, ParetoTail) else value
        return facts

    facts = {
        "filters": [pack(garch, f"filter {place}") for place, garch in enumerate(model.filters)],
        "margins": [pack(margin, f"margin {place}") for place, margin in enumerate(model.margins)],
        "copula": pack(model.copula, "copula"),
        "lags": [asdict(lag) for lag in model.lags],
        "cautions": [astuple(caution) for caution in model.cautions],
        "resample": model.resample,
    }
    return facts, arrays


def unpacked(facts: Any, arrays: Arrays) -> dict[str, Any]:
    """Return the arguments of a `Model` that were `packed`."""

    def unpack(kind: Any, plain: dict[str, Any], name: str) -> Any:
        tails = {side: ParetoTail(**plain[side]) for side in ("lower", "upper") if side in plain}
        rest = {field.name: frozen(arrays[f"{name} {field.name}"]) for field in fields(kind) if field.name not in plain}
        return kind(**plain | tails | rest)

    return {
        "filters": tuple(unpack(Garch, plain, f"filter {place}") for place, plain in enumerate(facts["filters"])),
        "margins": tuple(unpack(Margin, plain, f"margin {place}") for place, plain in enumerate(facts["margins"])),
        "copula": unpack(TCopula, facts["copula"], "copula"),
        "deviations": frozen(arrays["deviations"]),
        "lags": tuple(Lag(lag["column"], tuple(lag["leaders"]), tuple(lag["slopes"])) for lag in facts["lags"]),
        "cautions": tuple(Caution(kind, text, tuple(names), size) for kind, text, names, size in facts["cautions"]),
        "resample": facts["resample"],
    }
