"""Asking on the page what a file itself cannot settle."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from engine.desk.books.files import GivenFile
from engine.desk.values import Question
from pages.parts.text import plain
from pages.parts.widgets import guarded

Answer = TypeVar("Answer")


def ask(question: Question, key: str, answer: Callable[[str, str], object]) -> None:
    st.warning(plain(question.question), icon=":material/help:")
    with st.container(horizontal=True):
        for value, label in question.choices.items():
            st.button(plain(label), key=f"answer-{key}-{value}", on_click=guarded(answer, question.option, value))


def answered(file: GivenFile, read: Callable[[GivenFile], Answer]) -> Answer | None:
    """Return what `read` makes of the file, or nothing while a question is on the page."""
    try:
        return read(file)
    except Question as question:
        ask(question, file.name, file.say)
        return None
