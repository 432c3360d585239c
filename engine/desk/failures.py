"""The failures that cost one part of a piece of work, and leave the rest standing."""

import logging

from engine.runtime.errors import StressboardError

FAILURES = (ValueError, ArithmeticError, MemoryError)
"""A refusal is a `ValueError`, and so are NumPy's and SciPy's own. A cancellation is none of these."""


def reason_for(error: Exception) -> str:
    """Say why in the user's words. Anything but a refusal goes to the log in full."""
    if isinstance(error, StressboardError):
        return str(error)
    logging.getLogger(__name__).error("A calculation failed", exc_info=error)
    if isinstance(error, MemoryError):
        return "There was not enough memory. Use fewer paths."
    return "Its calculation failed unexpectedly. The details are in the log."
