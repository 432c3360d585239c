"""What the server does outside any page."""

import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st


@asynccontextmanager
async def start(app: object) -> AsyncIterator[None]:
    """Refuse to be open to the network unasked. Fit the demo book and load the kernel while the browser opens."""
    from pages.parts.sign_in import require_safe_server

    require_safe_server()

    def warm() -> None:
        import engine

        book = engine.demo_book()
        engine.run_scenario(engine.fit_model(book.prices), book.portfolio)

    threading.Thread(target=warm, daemon=True).start()
    yield


def show_unexpected_error(error: Exception) -> bool:
    """Streamlit has logged the traceback; users get a sentence instead."""
    st.error(
        "Something went wrong on this page, so its figures may be incomplete. Your scenario is safe. "
        "The details are in the server's log.",
        icon=":material/error:",
    )
    return True
