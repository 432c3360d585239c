"""Reading clean CSV files of prices and positions."""

import io

import pandas as pd

from engine.data.portfolio import Portfolio
from engine.errors import StressboardError


def read_table(content: bytes, name: str) -> pd.DataFrame:
    """A CSV file with ISO dates in its first column and one asset's prices in each other column."""
    try:
        cells = pd.read_csv(io.BytesIO(content), header=None, dtype=str)
        table = cells.iloc[1:, 1:].astype(float)
        table.index = pd.to_datetime(cells.iloc[1:, 0], format="%Y-%m-%d")
    except ValueError as error:
        raise StressboardError(f"{name} is not a CSV file of ISO dates and prices: {error}") from None
    return table.set_axis(cells.iloc[0, 1:].astype(str), axis=1).sort_index()


def read_positions(content: bytes, name: str) -> Portfolio:
    """A CSV file with the columns asset and weight."""
    try:
        cells = pd.read_csv(io.BytesIO(content), dtype={"asset": str, "weight": float})
        return Portfolio(dict(zip(cells["asset"], cells["weight"], strict=True)))
    except (KeyError, ValueError) as error:
        raise StressboardError(f"{name} is not a CSV file with the columns asset and weight: {error}") from None
