"""The parts of a report that answer further questions."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import plotly.graph_objects as go

from engine.analyses.breakdown import Breakdown, Margins
from engine.report.tables import Table


class Split(NamedTuple):
    """A scenario's loss by position or by group."""

    parts: Breakdown
    margins: Margins


@dataclass(frozen=True, eq=False)
class Chapter:
    """A page of the HTML file, a `sheet` of the workbook, and under its `key` a `record` in the JSON."""

    sheet: str
    title: str
    paragraphs: Sequence[str]
    figures: Sequence[go.Figure] = ()
    tables: Sequence[Table] = ()
    caption: str = ""
    cautions: Sequence[str] = ()
    record: dict[str, Any] = field(default_factory=dict)

    @property
    def key(self) -> str:
        return self.sheet.lower().replace(" ", "_")
