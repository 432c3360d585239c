"""Numbers as people type them into a cell."""

import re

from engine.runtime.errors import StressboardError

_SIZES = {"k": 1e3, "tsd": 1e3, "mm": 1e6, "m": 1e6, "mn": 1e6, "mio": 1e6, "bn": 1e9, "mrd": 1e9}


def typed_number(text: str | None, unit: str = "") -> float | None:
    """Read a typed number, or None for an empty cell. The cell's own `unit`, "%", "×" or "bp", may be typed too.

    A comma is a decimal mark unless it groups thousands as the pages do, in 1,234 or 1,234.5.
    """
    bare = re.sub(r"[\s'’]", "", text or "").lower().replace("−", "-").replace("–", "-")
    if not bare:
        return None
    bare = re.sub({"%": "%$", " bp": "bps?$", "×": "^[×x*]|[×x*]$"}.get(unit, "^$"), "", bare)
    bare = re.sub(r"^\((.*)\)$", r"-\1", bare)
    size = next((size for size in _SIZES if bare.endswith(size) and not unit), "")
    figure = bare.removesuffix(size)
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", figure):
        figure = figure.replace(",", "")
    elif re.fullmatch(r"[-+]?[1-9]\d{0,2}((\.\d{3})+,\d*|(\.\d{3}){2,})", figure):
        figure = figure.replace(".", "")
    figure = figure.replace(",", ".")
    if not re.fullmatch(r"[-+]?(\d{1,20}\.?\d*|\.\d+)(e[-+]?\d\d?)?", figure, re.ASCII):
        example = {"%": "-7.5", "×": "1.5", " bp": "25"}.get(unit, "0.75 or 1,250,000")
        raise StressboardError(f'"{text!s:.40}" is not a number, so nothing was changed. Type one such as {example}.')
    return float(figure) * _SIZES.get(size, 1)
