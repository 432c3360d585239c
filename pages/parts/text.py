"""Users' text stays text: everything that reaches Markdown passes through here."""

import re
from collections.abc import Iterable

import streamlit as st

from engine.report.page_words import in_page_words

_MARKUP = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit makes icons, emoji, arrows and links of these even when escaped. An invisible joiner breaks them up.
_REWRITTEN = re.compile(r"(:(?=\S)|-(?=[->])|<(?=[-=])|[>~](?==)|@|(?<=www)\.)", re.IGNORECASE)


def plain(text: str) -> str:
    """Escape `text` so that Markdown shows it exactly, on one line, with advice in the dashboard's words."""
    text = in_page_words(text)
    return _MARKUP.sub(r"\\\1", _REWRITTEN.sub("\\1\u2060", " ".join(text.split())))


def show_error(error: Exception | str) -> None:
    st.error(plain(str(error)), icon=":material/error:")


def show_warnings(notes: Iterable[str]) -> None:
    if paragraphs := [plain(note) for note in notes]:
        st.warning("\n\n".join(paragraphs), icon=":material/warning:")
