"""What the server does outside any page."""

import gc
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module

import streamlit as st

import engine
from pages.parts.sign_in import require_safe_server

_importing = threading.Lock()


def import_engine() -> None:
    """One thread at a time, and before any widget: Streamlit and Plotly would use a half-imported pandas."""
    with _importing:
        import_module("engine.simulation.run")


def _warm() -> None:
    import_engine()
    book = engine.demo_book()
    engine.run_scenario(engine.fit_model(book.prices), book.portfolio)
    gc.freeze()  # the libraries' objects live for good, and a full collection over them would stall an edit


_warming = threading.Thread(target=_warm, daemon=True)


@asynccontextmanager
async def start(app: object) -> AsyncIterator[None]:
    """Refuse to be open to the network unasked. Fit the demo book and load the kernel while the browser opens."""
    require_safe_server()
    _warming.start()
    yield


def wait_for_engine() -> None:
    """Show progress until the demo book is fitted and the kernel is loaded."""
    place = st.empty()
    if _warming.is_alive():
        with (
            place.container(),
            st.spinner("Starting. The very first start also compiles the simulation.", show_time=True),
        ):
            hidden = {"visible": False}
            blank = {"data": [{"type": "scatter"}], "layout": {"height": 10, "xaxis": hidden, "yaxis": hidden}}
            st.plotly_chart(blank, config={"staticPlot": True})  # so the browser loads its chart library while it waits
            _warming.join()
        place.empty()


def show_unexpected_error(error: Exception) -> bool:
    """Streamlit has logged the traceback; users get a sentence instead."""
    st.error(
        "Something went wrong on this page, so its figures may be incomplete. Your scenario is safe. "
        "The details are in the server's log.",
        icon=":material/error:",
    )
    return True
