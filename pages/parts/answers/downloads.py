"""The report's three files."""

import time
from collections.abc import Callable
from copy import copy

import streamlit as st

from engine.report.documents.document import Report
from engine.report.documents.html import report_html
from engine.report.documents.slides import report_slides
from engine.report.documents.workbook import report_workbook
from engine.report.formats import file_name

_LAST_EDIT = 0.5
"""Seconds for the edit to arrive that a field reports as the click takes its focus away."""


def report_downloads(report: Report, worded: Callable[[Report], Report] = copy) -> None:
    """Offer the three files, in a horizontal container. `worded` adds what the user has typed by the click."""
    title = worded(report).title

    def at_the_click() -> Report:
        time.sleep(_LAST_EDIT)
        return worded(report)

    st.download_button(
        "Download the report",
        lambda: report_html(at_the_click()),
        file_name(title, "html"),
        "text/html",
        on_click="ignore",
        disabled=report.waiting,
        type="primary",
        icon=":material/download:",
        help="One HTML file that opens offline and prints to A4.",
    )
    st.download_button(
        "Download the workbook",
        lambda: report_workbook(at_the_click()),
        file_name(title, "xlsx"),
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        on_click="ignore",
        disabled=report.waiting,
        icon=":material/table:",
        help="The same figures in Excel.",
    )
    st.download_button(
        "Download the slides",
        lambda: report_slides(at_the_click()),
        file_name(title, "pptx"),
        "application/vnd.openxmlformats-officedocument.presentationml.presentation",
        on_click="ignore",
        disabled=report.waiting,
        icon=":material/slideshow:",
        help="One a scenario, with text and charts that can be edited in PowerPoint.",
    )
