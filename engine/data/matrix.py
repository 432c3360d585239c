"""Reading a correlation matrix."""

import io

import pandas as pd

from engine.arrays import Floats
from engine.errors import StressboardError


def read_matrix(content: bytes, name: str) -> tuple[tuple[str, ...], Floats]:
    """The assets and the matrix of a CSV file that is labelled both ways."""
    try:
        frame = pd.read_csv(io.BytesIO(content), index_col=0)
        return tuple(frame.columns), frame.loc[frame.columns].to_numpy(dtype=float)
    except (KeyError, ValueError) as error:
        raise StressboardError(f"{name} is not a labelled CSV matrix: {error}") from None
