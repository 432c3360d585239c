"""The parts of a report that answer further questions."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import plotly.graph_objects as go

from engine.analyses.breakdown import Breakdown, Margins
from engine.report.tables import Table

TITLES = {
    "Trades": "What would we have to sell or hedge?",
    "Changes": "Why is it different from before?",
    "Replay": "What would history have done to us, day by day?",
    "Bad outcomes": "What does a bad outcome look like?",
}
"""Each chapter's title, by the name of its sheet."""


class Split(NamedTuple):
    """A scenario's loss by position or by group."""

    parts: Breakdown
    margins: Margins


@dataclass(frozen=True, eq=False)
class Chapter:
    """A page of the HTML file, a `sheet` of the workbook, and under its `key` a `record` in the JSON."""

    sheet: str
    paragraphs: Sequence[str]
    figures: Sequence[go.Figure] = ()
    tables: Sequence[Table] = ()
    caption: str = ""
    cautions: Sequence[str] = ()
    record: dict[str, Any] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return TITLES[self.sheet]

    @property
    def key(self) -> str:
        return self.sheet.lower().replace(" ", "_")
