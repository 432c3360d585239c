"""Reports that are quick to make."""

from engine.desk.questions.answers import Asked
from engine.desk.questions.reports import Request, write_up


def brief_report(setup, *scenarios, **asked):
    """Make a report without the ranges, the further answers and the backtests, unless they are asked for."""
    return write_up(setup, Request(scenarios, **{"ranged": False, "answers": Asked(()), "backtest": False} | asked))
