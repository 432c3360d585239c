"""Why a scenario is refused: by the place in a file, or by the lever that was edited."""

from pydantic import ValidationError
from pydantic_core import ErrorDetails

_MOST_FAULTS = 5
_INTERNAL_STEPS = ("parallel", "tenors", "[key]")
_LEVERS = {
    "correlations": "A correlation",
    "blocks": "A correlation",
    "dof": "The degrees of freedom",
    "tau": "Kendall's tau",
    "strength": "The strength",
    "constant": "The multiplier of long-run volatility",
    "current": "The multiplier of today's volatility",
    "shocks": "The shock",
    "rates": "The shock to rates",
    "spreads": "The shock to spreads",
    "implied": "The shock to implied volatility",
}
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


def explain_file(error: ValidationError) -> str:
    """Name each fault by its keys in the scenario file."""
    return " ".join(_sentence(_in_file(fault)) for fault in error.errors()[:_MOST_FAULTS])


def explain_edit(error: ValidationError) -> str:
    """Name each fault by its lever, for a user who has no file in front of them."""
    sentences = (_sentence(_of_lever(fault)) for fault in error.errors()[:_MOST_FAULTS])
    return " ".join(dict.fromkeys(sentences))


def _sentence(words: str) -> str:
    return words if words.endswith((".", "?")) else f"{words}."


def _in_file(fault: ErrorDetails) -> str:
    if fault["type"] == "value_error":
        reason = str(fault["ctx"]["error"])
    elif fault["loc"][-2:-1] == ("correlations",) or fault["type"] == "missing":
        reason = 'each correlation is written as ["first asset", "second asset", 0.9]'
    elif fault["type"] in ("model_type", "dict_type"):
        reason = "this must be an object in braces" + (', such as {"*": 2}' if fault["type"] == "dict_type" else "")
    else:
        reason = f"{fault['msg'].replace('Input should', 'the value must')}, not {fault['input']!r:.60}"
    place = ".".join(str(step) for step in fault["loc"] if step not in _INTERNAL_STEPS)
    return f"{place}: {reason}" if place else reason


def _of_lever(fault: ErrorDetails) -> str:
    steps = [step for step in fault["loc"] if isinstance(step, str) and step not in _INTERNAL_STEPS]
    at = next((at for at, step in enumerate(steps) if step in _LEVERS), None)
    names = [] if at is None else ["all assets" if name == "*" else name for name in steps[at + 1 :]]
    if fault["type"] == "value_error":
        reason = str(fault["ctx"]["error"]).partition("; in a scenario file")[0]
        return f"{' '.join(names)}: {reason}" if names else reason[0].upper() + reason[1:]
    bounds = [f"{_BOUNDS[kind]} {limit:g}" for kind, limit in fault.get("ctx", {}).items() if kind in _BOUNDS]
    if at is None or not bounds:
        return _in_file(fault)
    lever = f"{_LEVERS[steps[at]]} of {' '.join(names)}" if names else _LEVERS[steps[at]]
    return f"{lever} must be {bounds[0]}, not {fault['input']:g}"
