"""The report's three files."""

import time
from collections.abc import Callable
from copy import copy
from typing import Any

from engine.report.documents.document import Report
from engine.report.documents.html import report_html
from engine.report.documents.slides import report_slides
from engine.report.documents.workbook import report_workbook
from pages.parts.widgets import download

_LAST_EDIT = 0.5
"""Seconds for the edit to arrive that a field reports as the click takes its focus away."""


def report_downloads(report: Report, worded: Callable[[Report], Report] = copy) -> None:
    """Offer the three files, in a horizontal container. `worded` adds what the user has typed by the click."""
    title = worded(report).title

    def offer(what: str, write: Callable[[Report], str | bytes], suffix: str, meaning: str, **more: Any) -> None:
        def at_the_click() -> str | bytes:
            time.sleep(_LAST_EDIT)
            return write(worded(report))

        download(f"Download the {what}", at_the_click, title, suffix, meaning, disabled=report.waiting, **more)

    offer("report", report_html, "html", "One HTML file that opens offline and prints to A4.", type="primary")
    offer("workbook", report_workbook, "xlsx", "The same figures in Excel.", icon=":material/table:")
    meaning = "One a scenario, with text and charts that can be edited in PowerPoint."
    offer("slides", report_slides, "pptx", meaning, icon=":material/slideshow:")
